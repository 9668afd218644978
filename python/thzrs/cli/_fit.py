"""Fit a Debye or resonant model to a spectrum.

Writes the material as model.toml, a plot of the fit, and a scenario that uses
the material, which thzrs simulate takes.

examples:
  # as many Debye poles as the data support
  thzrs fit run/spectrum.csv --out run

  # two poles, the slower of them known
  thzrs fit run/spectrum.csv --out run --poles 2 --fix tau_1=8.3ps

  # a sample with absorption lines
  thzrs fit run/spectrum.csv --out run --lorentz auto
"""

import argparse
import contextlib
import functools
import re
from dataclasses import replace
from pathlib import Path
from typing import Any

from thzrs import plot
from thzrs.base import as_path, formats, prepare_folder, replacing
from thzrs.cli._reading import add_spectrum_options, spectrum_options
from thzrs.cli._running import command, line
from thzrs.cli._values import band
from thzrs.errors import InputError
from thzrs.fitting import MediumFit, fit_debye, fit_medium, kind_of
from thzrs.io import (
    CONDUCTIVITY,
    FREQUENCY,
    TIME,
    read_material,
    read_spectrum,
    read_text,
    write_material,
)
from thzrs.plot import fit_figure_size, fit_panels
from thzrs.report import blank_figure, write_figures
from thzrs.scenario import MODEL_FILE, PULSE_FILE, is_untouched, starter_scenario
from thzrs.signals import Spectrum

_PICTURE, _REPORT, _SCENARIO = "fit.png", "fit.txt", "scenario.toml"
_DIMENSIONS = {
    "tau": TIME,
    "sigma": CONDUCTIVITY,
    "frequency": FREQUENCY,
    "width": FREQUENCY,
    "plasma_frequency": FREQUENCY,
}
_KINDS = ("lorentz", "drude", "cole_cole")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.usage = "%(prog)s SPECTRUM --out DIR [options]"
    add = parser.add_argument
    add("file", metavar="SPECTRUM", help="n, with or without the loss, as thzrs extract writes it")
    add("--out", required=True, metavar="DIR", help="the folder for the results")
    add(
        "--poles",
        "--debye",
        metavar="N",
        help="Debye poles; default: auto, as many as the data support",
    )
    add("--lorentz", metavar="N", help="Lorentz lines: a number, or auto; default: none")
    add("--drude", metavar="N", help="Drude poles, for free carriers; default: none")
    add("--cole-cole", metavar="N", help="Cole-Cole poles; default: none")
    add("--band", nargs=2, metavar=("LOW", "HIGH"), help="such as 0.2THz 2THz; default: all")
    add(
        "--bounds",
        choices=("paper", "wide"),
        help="default: the paper's ranges for tissue, or wide ones if those spoil the fit",
    )
    add(
        "--range",
        action="append",
        default=[],
        metavar="NAME=LOW:HIGH",
        help="such as tau_1=5ps:15ps; may be repeated; the other ranges are wide",
    )
    add(
        "--fix",
        action="append",
        default=[],
        metavar="NAME=VALUE",
        help="such as eps_inf=2.5 or tau_1=8.3ps; may be repeated",
    )
    add("--conductivity", action="store_true", help="fit a static conductivity too")
    add(
        "--target",
        choices=("permittivity", "n"),
        help="what is fitted; default: permittivity, if there is a loss",
    )
    add(
        "--weights",
        choices=("relative", "errors"),
        help="weigh each point by its size or its error bar; default: all alike",
    )
    add("--name", help="the material's name, for plots")
    add_spectrum_options(parser)


def run(arguments: argparse.Namespace) -> None:
    options = _fit_options(arguments)
    fitted = arguments.band and band(arguments.band)
    spectrum = read_spectrum(arguments.file, band=fitted, **spectrum_options(arguments))
    folder = as_path(arguments.out, "--out")
    prepare_folder(folder)

    fit, preface = _fit(spectrum, options)
    report = preface + fit.report().replace("bounds='wide'", "--bounds wide") + "\n"
    report = report.replace("fit_medium", "--lorentz auto")
    print(report, flush=True)
    edited = _is_edited(folder)
    source = f"{fit.model.source}; data from {as_path(arguments.file).name!r}"
    write_material(
        replace(fit.model, name=arguments.name or "", source=source), folder / MODEL_FILE
    )
    _write_text(folder / _REPORT, report)
    _write_picture(folder, fit)
    written = [MODEL_FILE, _REPORT, _PICTURE]
    if edited:
        line("Kept", f"{_SCENARIO} as it was edited. Delete it to get a new one.")
    else:
        measured = _bring_pulse(spectrum, as_path(arguments.file), folder)
        scenario = starter_scenario(fit.model, spectrum, measured_pulse=measured)
        _write_text(folder / _SCENARIO, scenario)
        written.append(_SCENARIO)
    line("Wrote", f"{', '.join(written)} in {folder}")
    line("Next", command(["thzrs", "simulate", str(folder / _SCENARIO), "--out", str(folder)]))


def _fit(spectrum: Spectrum, options: dict[str, Any]) -> tuple[MediumFit, str]:
    """The fit, and a word on its bounds if they were chosen here and are not the paper's."""
    if "lorentz" in options:
        return fit_medium(spectrum, **options), ""
    fit_within = functools.partial(fit_debye, spectrum, **options)
    if options["bounds"] is not None:
        return fit_within(), ""
    paper = fit_within(bounds="paper")
    tried = (paper,) if paper.comparison is None else paper.comparison.fits
    unsuited = _is_no_tissue(paper)
    if unsuited or any(fit.wide_cost is not None for fit in tried):
        wide = fit_within(bounds="wide")
        # The bounds may also be the only reason that a lower order was passed over.
        if unsuited or paper.wide_cost is not None or wide.poles < paper.poles:
            return wide, "The paper's bounds do not suit these data, so wide ones are used.\n\n"
    return paper, ""


def _is_no_tissue(fit: MediumFit) -> bool:
    """Whether the paper's bounds force water on a dry sample, or do worse than a constant n."""
    statuses = {name: parameter.status for name, parameter in fit.parameters.items()}
    stopped = any(status.endswith("bound") for status in statuses.values())
    return statuses["delta_eps_1"].endswith("lower bound") or (stopped and fit.r_squared < 0)


def _bring_pulse(spectrum: Spectrum, file: Path, folder: Path) -> bool:
    """Whether the incident pulse that was saved beside the spectrum is now in the folder."""
    source, target = file.with_name(PULSE_FILE), folder / PULSE_FILE
    if spectrum._note("Pulse") != PULSE_FILE or not source.is_file():
        return False
    if not (target.exists() and target.samefile(source)):
        _write_text(target, read_text(source))
    return True


def _fit_options(arguments: argparse.Namespace) -> dict[str, Any]:
    words = {"poles": "auto" if arguments.poles is None else arguments.poles}
    if any(getattr(arguments, kind) is not None for kind in _KINDS):
        if arguments.bounds == "paper":
            raise InputError("The paper's bounds are for Debye poles alone. Leave out --bounds.")
        words = {"debye": words["poles"]}
        words |= {kind: getattr(arguments, kind) or "0" for kind in _KINDS}
        # A pole's number in a name means nothing while the count of Debye poles is open.
        if arguments.poles is None and re.search(r"_\d", " ".join(arguments.range + arguments.fix)):
            raise InputError("To name a pole by its number, say how many are Debye's: --debye N.")
    if arguments.range and arguments.bounds == "paper":
        raise InputError("--range leaves the other ranges wide. Leave out --bounds paper.")
    ranges = dict(_setting("--range", text, "tau_1=5ps:15ps") for text in arguments.range)
    fixed = dict(_setting("--fix", text, "tau_1=8.3ps") for text in arguments.fix)
    return {
        **{name: int(word) if word.strip().isdecimal() else word for name, word in words.items()},
        "bounds": ranges or arguments.bounds,
        "fixed": {name: value for name, (value,) in fixed.items()},
        "conductivity": arguments.conductivity,
        "target": arguments.target,
        "weights": arguments.weights,
    }


def _setting(flag: str, text: str, example: str) -> tuple[str, list[float]]:
    """The name and the values in a text that has the form of `example`."""
    name, equals, rest = (part.strip() for part in text.partition("="))
    words, dimension = rest.split(":"), _DIMENSIONS.get(kind_of(name))
    if equals and rest.count(":") == example.count(":"):
        if dimension is not None:
            return name, [dimension.parse(word) for word in words]
        with contextlib.suppress(ValueError):
            return name, [float(word) for word in words]
    raise InputError(
        f"{flag} {formats.brief(text)} is not understood. Write it as in {flag} {example}. "
        "The names are eps_inf, delta_eps_1, tau_1, delta_eps_2 and so on, and sigma; for "
        "other poles also frequency, width, plasma_frequency, alpha and beta."
    )


def _is_edited(folder: Path) -> bool:
    """Whether the folder has a scenario other than the one that an earlier fit left there."""
    if not (folder / _SCENARIO).exists():
        return False
    try:
        return not is_untouched(read_text(folder / _SCENARIO), read_material(folder / MODEL_FILE))
    except (ValueError, OSError):
        return True


def _write_text(path: Path, text: str) -> None:
    with replacing(path) as draft:
        draft.write_text(text, encoding="utf-8")


def _write_picture(folder: Path, fit: MediumFit) -> None:
    figure = blank_figure(fit_figure_size(fit))
    plot.fit(fit.comparison or fit, ax=fit_panels(figure, fit))
    write_figures(folder, [(_PICTURE, figure)])
