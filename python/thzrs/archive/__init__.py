"""Results and their inputs, saved to versioned HDF5 files and loaded again; and volumes."""

from thzrs.archive._file import NewerFormatError, load, save, stores
from thzrs.archive._models import describe_part, rebuild_part
from thzrs.archive._volumes import write_vtk

__all__ = [
    "NewerFormatError",
    "describe_part",
    "load",
    "rebuild_part",
    "save",
    "stores",
    "write_vtk",
]
