"""The files of a 3-D run that ParaView opens."""

from pathlib import Path

from thzrs.archive import write_vtk
from thzrs.fdtd import FieldMapData, Result, SnapshotData
from thzrs.plot import is_volume
from thzrs.report._names import file_stems


def write_volumes(folder: Path, result: Result) -> list[str]:
    """Write the scene and each monitor of a volume, and return their file names."""
    if not result.simulation._is_3d:
        return []
    files: dict[str, str | None] = {"scene.vti": None}
    for name, stem in file_stems(result.monitors).items():
        if isinstance(data := result[name], FieldMapData | SnapshotData) and is_volume(data):
            is_map = isinstance(data, FieldMapData)
            files[f"map-{stem}.vti" if is_map else f"snapshots-{stem}.pvd"] = name
    for file, monitor in files.items():
        write_vtk(result, folder / file, monitor=monitor)
    return list(files)
