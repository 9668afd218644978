"""Flags for the options of the file readers."""

import argparse
from typing import Any

from thzrs.cli._values import quantity
from thzrs.io import LENGTH, TIME, flag

_SHARED = {
    "decimal": ("MARK", "the decimal mark, . or , (where 1,234 could mean two things)"),
    "sheet": ("NAME", "the sheet of a workbook"),
}
_SPECTRUM = {
    "unit": ("UNIT", "of the frequency, wavelength or wavenumber: THz, GHz, Hz, um, 1/cm, ..."),
    "alpha_unit": ("UNIT", "of the power absorption coefficient: 1/cm, 1/mm, 1/m, dB/cm, ..."),
    "columns": (
        "LIST",
        "what each column holds, such as frequency,n,alpha; also wavelength, wavenumber, kappa, "
        "eps_real, eps_imag, loss_tangent, n_error, kappa_error, alpha_error, skip",
    ),
    "loss_sign": ("SIGN", "negative, if the file writes loss as a negative number; or positive"),
    "loss_file": ("FILE", "a second file that holds the loss"),
    **_SHARED,
}
_TRACE = {
    "time_unit": ("UNIT", "of the times: ps, fs, ns, s, ..."),
    "stage_unit": ("UNIT", "if the times are a delay stage's positions: um, mm, ...; t = 2x/c"),
    "time_step": ("TIME", "from one sample to the next, such as 0.05ps, if the file has no times"),
    "columns": ("LIST", "what each column holds, from time, sample, reference, baseline, skip"),
    **_SHARED,
}
IMAGE_OPTIONS = {
    "axes": ("ORDER", "of the array's axes, such as xyt or yxt; xt for a line scan"),
    "variable": ("NAME", "the array to read, in a MATLAB or NumPy file that has several"),
    "position_unit": ("UNIT", "of the x and y that the file holds: mm, um, ..."),
    "x_step": ("LENGTH", "from one pixel to the next along x, such as 0.5mm"),
    "y_step": ("LENGTH", "the same along y"),
    **_TRACE,
}


def add_spectrum_options(parser: argparse.ArgumentParser) -> None:
    """Add a flag for each option of `read_spectrum` but the band."""
    _add(parser, _SPECTRUM)


def spectrum_options(arguments: argparse.Namespace) -> dict[str, Any]:
    """Keyword arguments for `read_spectrum`."""
    return _given(arguments, _SPECTRUM)


def add_trace_options(parser: argparse.ArgumentParser) -> None:
    """Add a flag for each option of `read_measurements`."""
    _add(parser, _TRACE)


def trace_options(arguments: argparse.Namespace) -> dict[str, Any]:
    """Keyword arguments for `read_measurements` or `read_trace`."""
    options = _given(arguments, _TRACE)
    if "time_step" in options:
        options["time_step"] = quantity("--time-step", options["time_step"], TIME)
    return options


def add_image_options(parser: argparse.ArgumentParser) -> None:
    """Add a flag for each option of `read_images`."""
    _add(parser, IMAGE_OPTIONS)


def image_options(arguments: argparse.Namespace) -> dict[str, Any]:
    """Keyword arguments for `read_images`."""
    options = _given(arguments, IMAGE_OPTIONS)
    for axis, dimension in (("time", TIME), ("x", LENGTH), ("y", LENGTH)):
        if (step := options.pop(f"{axis}_step", None)) is not None:
            options[axis] = quantity(f"--{axis}-step", step, dimension)
    return options


def _add(parser: argparse.ArgumentParser, options: dict[str, tuple[str, str]]) -> None:
    group = parser.add_argument_group("for a file that does not state its own layout and units")
    for name, (metavar, text) in options.items():
        group.add_argument(flag(name), metavar=metavar, help=text)


def _given(arguments: argparse.Namespace, options: dict[str, tuple[str, str]]) -> dict[str, Any]:
    return {name: value for name in options if (value := getattr(arguments, name)) is not None}
