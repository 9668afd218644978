"""Meep, gprMax and openEMS on the benchmarks. Each gives a measurement, or the reason for none."""

import os
import re
import shutil
import subprocess
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from xml.etree import ElementTree

import cube_case as cube
from measure import Measurement, output_of

# Two ranks on this machine alone, also as root in a container.
OPEN_MPI = {
    "OMPI_ALLOW_RUN_AS_ROOT": "1",
    "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
    "OMPI_MCA_btl": "self,vader",
    "OMPI_MCA_oob_tcp_if_include": "lo",
    "OMP_NUM_THREADS": "1",
}


def _has(python: str, module: str) -> bool:
    look = f"import importlib.util as u, sys; sys.exit(not u.find_spec({module!r}))"
    return bool(shutil.which(python)) and not subprocess.run([python, "-c", look]).returncode


def meep(python: str, case: str) -> Measurement | str:
    """`case` is TE or TM for Table 1, or cube."""
    if not (shutil.which("mpirun") and _has(python, "meep") and _has(python, "mpi4py")):
        return "install Debian's python3-meep-openmpi, python3-mpi4py and python3-matplotlib"
    command = ["mpirun", "-np", 2, python, Path(__file__).with_name("run_meep.py"), case]
    try:
        return Measurement.from_json(command, **OPEN_MPI)
    except subprocess.CalledProcessError as error:
        return f"it failed: {error.stderr.strip()[-200:]}"


def gprmax_table1(steps: int) -> str:
    dx, width = 1.5e-6, 6e-3
    commands = {
        "dx_dy_dz": [dx, dx, dx],
        "domain": [width, 2667 * dx, dx],
        "time_step_stability_factor": [2 / 3.538],
        "time_window": [steps],
        "pml_cells": [20, 20, 0] * 2,
        "waveform": ["gaussiandot", 1, 1e12, "pulse"],
        "hertzian_dipole": ["z", width / 2, 0.5e-3, 0, "pulse"],
        "rx": [width / 2, 0.8e-3, 0],
    }
    lines = list(commands.items())
    for name, eps, top, bottom in (("tumour", 3, 1e-3, 2.2e-3), ("quartz", 3.8, 2.2e-3, 3.2e-3)):
        lines += [("material", [eps, 0, 1, 0, name]), ("box", [0, top, 0, width, bottom, dx, name])]
    lines.append(("add_dispersion_debye", [3, 55.1, 1e-11, 20.04, 6e-13, 4.97, 9e-14, "tumour"]))
    return _hash_commands(lines)


def gprmax_cube(steps: int) -> str:
    side = cube.SIDE * cube.DX
    lines = [
        ("dx_dy_dz", [cube.DX] * 3),
        ("domain", [side] * 3),
        ("time_window", [steps]),
        ("pml_cells", [cube.PML]),
        ("waveform", ["gaussiandot", 1, 1e12, "pulse"]),
        ("hertzian_dipole", ["z", *(cube.DX * cells for cells in cube.DIPOLE), "pulse"]),
    ]
    for name, (eps_inf, poles) in cube.MEDIA.items():
        lines.append(("material", [eps_inf, 0, 1, 0, name]))
        lines.append(("add_dispersion_debye", [len(poles), *sum(poles, ()), name]))
    for name, (top, bottom) in cube.LAYERS.items():
        lines.append(("box", [0, top * cube.DX, 0, side, bottom * cube.DX, side, name]))
    lines.append(("sphere", [*(cube.DX * n for n in (*cube.CENTRE, cube.RADIUS)), "tumour"]))
    return _hash_commands(lines)


def _hash_commands(lines: list[tuple[str, list[object]]]) -> str:
    return "".join(f"#{name}: {' '.join(map(str, values))}\n" for name, values in lines)


def gprmax(
    python: str, text: Callable[[int], str], cells: int, lengths: tuple[int, int]
) -> Measurement | str:
    """The difference between a short run and a longer one gives the time of a step."""
    if not _has(python, "gprMax"):
        return "pip install gprMax, or name its Python with --gprmax-python"
    script = (
        "import resource, runpy\n"
        "try: runpy.run_module('gprMax', run_name='__main__')\n"
        "finally: print(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss)"
    )
    seconds, (short, long) = {}, lengths
    with tempfile.TemporaryDirectory() as folder:
        model = os.path.join(folder, "model.in")
        for steps in (short, short, long):  # the first fills the caches
            Path(model).write_text(text(steps))
            began = time.perf_counter()
            try:
                printed = output_of(
                    [python, "-c", script, model], **OPEN_MPI | {"OMP_NUM_THREADS": "2"}
                )
            except subprocess.CalledProcessError as error:
                return f"it failed: {error.stderr.strip()[-200:]}"
            seconds[steps] = time.perf_counter() - began
    step = (seconds[long] - seconds[short]) / (long - short)
    return Measurement(
        cells / step / 1e6, seconds[short] - short * step, int(printed.split()[-1]) * 1.024e-3
    )


def _openems_cube(steps: int) -> ElementTree.Element:
    """With each medium's ε∞ alone. Debian's openEMS did not start with the poles."""

    def add(parent: ElementTree.Element, *path: str, **values: object) -> ElementTree.Element:
        for tag in path:
            parent = ElementTree.SubElement(parent, tag)
        parent.attrib = {name: str(value) for name, value in values.items()}
        return parent

    def box(owner: ElementTree.Element, priority: int, *corners: tuple[float, ...]) -> None:
        shape = add(owner, "Primitives", "Box", Priority=priority)
        for tag, corner in zip(("P1", "P2"), corners, strict=True):
            add(shape, tag, **dict(zip("XYZ", corner, strict=True)))

    root = ElementTree.Element("openEMS")
    run = add(root, "FDTD", NumberOfTimesteps=steps, endCriteria=0, f_max=2e13)
    add(run, "Excitation", Type=0, f0=1e13, fc=1e13)
    faces = (axis + end for axis in "xyz" for end in ("min", "max"))
    add(run, "BoundaryCond", **dict.fromkeys(faces, f"PML_{cube.PML}"))
    structure = add(root, "ContinuousStructure", CoordSystem=0)
    grid = add(structure, "RectilinearGrid", DeltaUnit=cube.DX, CoordSystem=0)
    for axis in "XYZ":
        add(grid, f"{axis}Lines").text = ",".join(map(str, range(cube.SIDE)))
    parts, (x, y, z) = add(structure, "Properties"), cube.DIPOLE
    box(
        add(parts, "Excitation", Name="dipole", Type=0, Excite="0,0,1"), 3, (x, y, z), (x, y, z + 1)
    )
    for name, (eps_inf, _) in cube.MEDIA.items():
        material = add(parts, "Material", Name=name)
        add(material, "Property", Epsilon=eps_inf)
        if name in cube.LAYERS:
            top, bottom = cube.LAYERS[name]
            box(material, 1, (0, top, 0), (cube.SIDE, bottom, cube.SIDE))
        else:
            sphere = add(material, "Primitives", "Sphere", Priority=2, Radius=cube.RADIUS)
            add(sphere, "Center", **dict(zip("XYZ", cube.CENTRE, strict=True)))
    return root


def openems(steps: int = 60) -> Measurement | str:
    """On the cube, by the rate that it reports itself."""
    if not shutil.which("openEMS"):
        return "install Debian's openems"
    with tempfile.TemporaryDirectory() as folder:
        ElementTree.ElementTree(_openems_cube(steps)).write(Path(folder, "cube.xml"))
        command, began = ["openEMS", "cube.xml", "--numThreads=2"], time.perf_counter()
        with subprocess.Popen(command, cwd=folder, stdout=subprocess.PIPE, text=True) as process:
            printed = process.stdout.read()
            usage = os.wait4(process.pid, 0)[2]
    if not (speeds := re.findall(r"^Speed: +([\d.e+]+) MCells/s", printed, re.MULTILINE)):
        return f"it failed: {printed.strip()[-200:]}"
    rate = float(speeds[-1])
    setup = time.perf_counter() - began - steps * cube.SIDE**3 / (rate * 1e6)
    return Measurement(rate, setup, usage.ru_maxrss * 1.024e-3)
