r"""Turn measured traces into n, kappa and absorption.

Compares a sample's trace with a reference, in transmission unless you add
--reflection or --atr. Writes spectrum.csv, which thzrs fit takes.

examples:
  # tissue on a window, against the bare window
  thzrs extract tissue.csv --reference bare.csv --out run --reflection \
      --window "z-cut quartz" --window-thickness 2mm --angle 30deg

  # a slab in transmission, against the empty beam
  thzrs extract slab.csv --reference air.csv --thickness 520um --out run

  # a dotTHz file that holds its own reference and thickness
  thzrs extract pellet.thz --out run
"""

import argparse
import math
import re
import textwrap
from collections.abc import Iterator
from typing import Any

import numpy as np

from thzrs.base import as_path, checks, formats, prepare_folder
from thzrs.cli._reading import add_trace_options, trace_options
from thzrs.cli._running import command, line
from thzrs.cli._values import BAND_HELP, assumed, band, material, quantity
from thzrs.errors import InputError, ThzrsWarning
from thzrs.extraction import (
    Extraction,
    atr_work,
    reflection_work,
    thickness_work,
    transmission_work,
)
from thzrs.io import (
    ANGLE,
    LENGTH,
    Heading,
    flag,
    part_of,
    read_measurements,
    read_named,
    write_spectrum,
)
from thzrs.report import write_extraction, write_pulses
from thzrs.scenario import PULSE_FILE
from thzrs.signals import Measurement, Spectrum, Trace
from thzrs.stack import Layer
from thzrs.units import THz, cm

_ROWS = 12
_FLAG = " The flag is --thickness, as in --thickness 520um."
_DESCRIBED = re.compile(r"(\d{1,6}(?:\.\d{1,6})? ?[uµμm]m) (?i:thick(?:ness)?)")
# The share by which a stated thickness may differ from that of the echo without comment.
_DISAGREES = 0.03
# The flags that only some methods take.
_TAKEN = {
    "transmission": ("thickness", "thickness_error", "window"),
    "reflection": (
        *("angle", "polarization", "reference_material", "window"),
        *("baseline", "shift", "shift_error"),
    ),
    "atr": ("angle", "polarization", "reference_material", "prism", "keep_drift"),
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.usage = "%(prog)s FILE [FILE ...] --out DIR [options]"
    add = parser.add_argument
    add("files", nargs="+", metavar="FILE", help="the sample's trace; several are repeated scans")
    add("--out", required=True, metavar="DIR", help="the folder for the results")
    add("--reference", nargs="+", metavar="FILE", help="its trace; default: in the sample's file")
    which = parser.add_mutually_exclusive_group().add_argument
    which("--name", help="the measurement to take from a file with several; default: the first")
    which("--all", action="store_true", help="take all of a file's measurements as repeated scans")
    add("--band", nargs=2, metavar=("LOW", "HIGH"), help=BAND_HELP)
    add("--window", metavar="MATERIAL", help="a preset, a model's file or a refractive index")
    add("--window-thickness", metavar="LENGTH", help="such as 2mm; in a cuvette, of each window")
    add = parser.add_argument_group("transmission").add_argument
    add(
        "--thickness",
        metavar="LENGTH",
        help="such as 520um; or echo, to get it from the traces; default: the file's, else echo",
    )
    add("--thickness-error", metavar="LENGTH", help="its standard uncertainty, for the error bars")
    group = parser.add_argument_group("reflection and ATR")
    which = group.add_mutually_exclusive_group().add_argument
    which("--reflection", action="store_true", help="against the bare window, or else a mirror")
    which("--atr", action="store_true", help="attenuated total reflection, against the bare prism")
    add = group.add_argument
    add(
        "--angle",
        metavar="ANGLE",
        help="of incidence in air or in the prism, such as 30deg; default: 0",
    )
    add("--polarization", metavar="TE|TM", help="TE is s and TM is p; default: TE")
    add("--reference-material", metavar="MATERIAL", help="what the reference was of, or mirror")
    add(
        "--baseline",
        nargs="+",
        metavar="FILE",
        help="a trace with no echo of the sample's plane, to subtract; default: the file's",
    )
    add(
        "--shift",
        metavar="LENGTH",
        help="how much deeper the sample lies than the reference, as in --shift=-3um; or auto",
    )
    add("--shift-error", metavar="LENGTH", help="its standard uncertainty, for the error bars")
    add("--prism", metavar="MATERIAL", help="for ATR, given as --window is; default: silicon")
    add("--keep-drift", action="store_true", help="in ATR, do not correct drift from causality")
    add_trace_options(parser)


def run(arguments: argparse.Namespace) -> None:
    method = _method(arguments)
    options: dict[str, Any] = {"band": None}
    if method != "atr":
        options["window"] = _window(arguments)
    if arguments.band:
        options["band"] = band(arguments.band)
    found = [m for file in arguments.files for m in _measurements(file, arguments)]
    references = _traces(arguments.reference, arguments) or _distinct([m.reference for m in found])
    if not references:
        raise InputError(f"{arguments.files[0]} holds no reference. Add --reference FILE.")
    scans = f"{len(found)} scan{'s' * (len(found) > 1)}"
    line("Sample", f"{found[0].name}: {scans}, against {len(references)} of the reference")

    work = (_transmission if method == "transmission" else _reflection)(
        found, references, arguments, options
    )
    f = work.spectrum.frequency
    source = "as stated" if arguments.band else "where the result holds"
    work = work.noted("Band", f"{formats.band(f[0], f[-1])}, {source}; {f.size} frequencies")
    _print_notes(work.spectrum)
    _print_table(work.spectrum)

    folder = as_path(arguments.out, "--out")
    prepare_folder(folder)
    write_spectrum(work.noted("Pulse", PULSE_FILE).spectrum, folder / "spectrum.csv")
    written = write_pulses(folder, work) + write_extraction(folder, work)
    line("Wrote", f"spectrum.csv, {', '.join(written)} in {folder}")
    line("Next", command(["thzrs", "fit", str(folder / "spectrum.csv"), "--out", str(folder)]))


def _method(arguments: argparse.Namespace) -> str:
    """The method that the flags ask for, if they all suit it."""
    method = "atr" if arguments.atr else "reflection" if arguments.reflection else "transmission"
    if method != "transmission" and arguments.thickness:
        raise InputError("Reflection takes the sample as a half-space. Leave --thickness out.")
    for other, names in _TAKEN.items():
        for name in names:
            if getattr(arguments, name) and name not in _TAKEN[method]:
                remedy = f"Add --{other}, or leave" if method == "transmission" else "Leave"
                raise InputError(f"{flag(name)} is not for {method}. {remedy} it out.")
    if (arguments.window is None) != (arguments.window_thickness is None):
        raise InputError("A window needs both flags, as in --window quartz --window-thickness 2mm.")
    if method == "atr" and not arguments.angle:
        raise InputError("ATR needs the angle inside the prism, as in --angle 51.6deg.")
    return method


def _length(arguments: argparse.Namespace, name: str) -> float:
    text = getattr(arguments, name)
    return quantity(flag(name), text, LENGTH) if text else 0.0


def _window(arguments: argparse.Namespace) -> Layer | None:
    if arguments.window is None:
        return None
    return Layer(material("--window", arguments.window), _length(arguments, "window_thickness"))


def _measurements(file: str, arguments: argparse.Namespace) -> list[Measurement]:
    if arguments.name is not None:
        return [read_named(file, arguments.name, **trace_options(arguments))]
    found = read_measurements(file, **trace_options(arguments))
    if len(found) > 1 and not arguments.all:
        line("File", f"{len(found)} measurements: --name picks another, and --all averages them")
        return found[:1]
    return found


def _traces(files: list[str] | None, arguments: argparse.Namespace) -> list[Trace]:
    count = None if arguments.all else 1
    found = (read_measurements(file, **trace_options(arguments))[:count] for file in files or [])
    return [measurement.sample for measurements in found for measurement in measurements]


def _distinct(traces: list[Trace | None]) -> list[Trace]:
    """A reference that is saved beside each of several samples is still one scan."""
    return list(dict.fromkeys(trace for trace in traces if trace is not None))


def _transmission(
    found: list[Measurement],
    references: list[Trace],
    arguments: argparse.Namespace,
    options: dict[str, Any],
) -> Extraction:
    samples, error = [m.sample for m in found], _length(arguments, "thickness_error")
    if (
        "reflection" in str(found[0].metadata.get("mode", "")).casefold()
        and not arguments.thickness
    ):
        raise InputError(
            f"{found[0].name} was measured in reflection. Add --reflection, or give --thickness "
            "if it was not."
        )
    stated = {m.thickness for m in found if m.thickness is not None}
    described = {_described_thickness(m) for m in found}
    stated = stated or {length for length in described if length is not None}
    if arguments.thickness not in (None, "echo"):
        thickness, source = quantity("--thickness", arguments.thickness, LENGTH), "as stated"
    elif arguments.thickness is None and stated:
        if len(stated) > 1:
            raise InputError("The scans differ in thickness, so are no repeats. Take one by one.")
        thickness, source = stated.pop(), "from the file"
    elif arguments.window is not None:
        raise InputError("Give the depth of the cuvette, as in --thickness 100um.")
    else:
        try:
            echo = thickness_work(samples, references)
        except InputError as cause:
            raise InputError(f"{cause}{_FLAG * ('give it' in str(cause))}") from None
        thickness, error = echo.value, error or echo.error
        source = f"from its echo, to ± {formats.length(echo.error, 2)}"
    work = transmission_work(
        samples, references, thickness=thickness, thickness_error=error, source=source, **options
    )
    doubts: list[str] = []
    if arguments.window is None and arguments.reference is None:
        doubts += _doubts_of_reference(found[0])
    if arguments.window is None and "echo" not in source:
        doubts += _doubts_of_thickness(thickness, samples, references)
    for doubt in doubts:
        work = work.noted("Check", doubt)
    return work


def _described_thickness(measurement: Measurement) -> float | None:
    """The thickness in a description that says nothing else, which is all that TeraView keeps."""
    match = _DESCRIBED.fullmatch(str(measurement.metadata.get("description", "")).strip())
    return LENGTH.parse(match[1]) or None if match else None


def _doubts_of_reference(measurement: Measurement) -> Iterator[str]:
    for key, value in measurement.metadata.items():
        is_meant = "thick" in key.lower() and part_of(Heading(key)) == "reference"
        if is_meant and isinstance(value, int | float) and value > 0:
            yield f"{formats.brief(key)} is {value:g}, but the reference is taken as the empty beam"


def _doubts_of_thickness(
    thickness: float, samples: list[Trace], references: list[Trace]
) -> Iterator[str]:
    try:
        echo = thickness_work(samples, references)
    except InputError:
        return
    if abs(echo.value - thickness) > max(_DISAGREES * thickness, 3 * echo.error):
        yield f"its echo gives {formats.length(echo.value)}: --thickness echo uses that instead"


def _reflection(
    found: list[Measurement],
    references: list[Trace],
    arguments: argparse.Namespace,
    options: dict[str, Any],
) -> Extraction:
    samples, known = [m.sample for m in found], arguments.reference_material
    if known not in (None, "mirror"):
        known = material("--reference-material", known)
    options = options | {
        "angle": quantity("--angle", arguments.angle or "0", ANGLE),
        "polarization": arguments.polarization or "TE",
        "reference_material": known,
    }
    if note := assumed(arguments, ("angle", "polarization")):
        checks.warn(note, ThzrsWarning)
    if arguments.atr:
        prism, correct = material("--prism", arguments.prism or "silicon"), not arguments.keep_drift
        return atr_work(samples, references, prism=prism, correct_drift=correct, **options)
    baselines = _traces(arguments.baseline, arguments) or _distinct([m.baseline for m in found])
    shift = arguments.shift if arguments.shift in (None, "auto") else _length(arguments, "shift")
    error = _length(arguments, "shift_error")
    return reflection_work(
        samples, references, baseline=baselines or None, shift=shift, shift_error=error, **options
    )


def _print_notes(spectrum: Spectrum) -> None:
    """The notes, but for the warnings, which have been shown."""
    print()
    for label, _, text in (note.partition(": ") for note in spectrum.notes.splitlines()):
        if label != "Warning":
            print(
                textwrap.fill(text, 100, initial_indent=f"{label:18}", subsequent_indent=" " * 18)
            )


def _print_table(spectrum: Spectrum) -> None:
    """The points nearest to round frequencies."""
    f = spectrum.frequency
    least = max(f[-1] - f[0], 1e-6 * f[-1]) / _ROWS
    decade = 10 ** math.floor(math.log10(least))
    step = next(decade * k for k in (1, 2, 2.5, 5, 10) if decade * k >= least)
    marks = step * np.arange(math.ceil(f[0] / step - 1e-9), math.floor(f[-1] / step + 1e-9) + 1)
    rows = np.unique([np.abs(f - mark).argmin() for mark in marks] or [0])
    columns = {
        "f (THz)": (f / THz, ".3f"),
        "n": (spectrum.n, ".4f"),
        "n error": (spectrum.n_error, ".1e"),
        "kappa": (spectrum.kappa, ".4f"),
        "kappa error": (spectrum.kappa_error, ".1e"),
        "alpha (1/cm)": (spectrum.absorption * cm, ".2f"),
    }
    shown = {name: (c, form) for name, (c, form) in columns.items() if c is not None}
    print("\n" + "".join(f"{name:>13}" for name in shown))
    for row in rows:
        print("".join(f"{column[row]:13{form}}" for column, form in shown.values()))
    print(flush=True)
