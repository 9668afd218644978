"""The flags of ``thzrs map``. Those that are given overrule the model's file."""

import argparse
from collections.abc import Mapping
from typing import Any

from thzrs.base import checks, formats
from thzrs.cli._reading import IMAGE_OPTIONS, add_image_options
from thzrs.cli._values import BAND_HELP, assumed, band, material, quantity
from thzrs.errors import InputError
from thzrs.io import ANGLE, LENGTH, flag
from thzrs.stack import Layer

_OPTICS = ("window", "window_thickness", "angle", "polarization")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.usage = "%(prog)s (SCAN | --example) --out DIR [options]"
    add = parser.add_mutually_exclusive_group(required=True).add_argument
    add("scan", nargs="?", metavar="SCAN", help="a file or folder; or maps.h5, to judge it anew")
    add("--example", action="store_true", help="make up a scan of a specimen, and map that")
    add("--show-model", action="store_true", help="print the built-in model, to start one from")
    add = parser.add_argument
    add("--out", metavar="DIR", help="the folder for the results")
    add("--model", metavar="FILE", help="in TOML; default: fat on wet tissue, for a breast margin")
    add("--name", help="the scan to take from a file with several; default: the first")
    add(
        "--reference",
        metavar="FILE",
        help="a trace of the bare window; default: the scan's own, or else its bare pixels",
    )
    add("--threads", type=int, metavar="N", help="default: every core")
    add("--explore", action="store_true", help="then open a window, to click on the pixels")

    add = parser.add_argument_group(
        "how the scan was measured (these overrule --model)"
    ).add_argument
    add(
        "--window",
        metavar="MATERIAL",
        help="a preset such as 'z-cut quartz', sapphire or silicon; a refractive index; a "
        "material's file; or none, if the reference is a mirror; default: quartz, which is glass",
    )
    add("--window-thickness", metavar="LENGTH", help="default: 2mm")
    add("--angle", metavar="ANGLE", help="of incidence in air, such as 30deg; default: 0")
    add("--polarization", metavar="TE|TM", help="TE is s and TM is p; default: TE")
    add("--band", nargs=2, metavar=("LOW", "HIGH"), help=BAND_HELP)

    add = parser.add_argument_group("a verdict on the margin").add_argument
    add("--margin", metavar="LENGTH", help="the fat that should cover a tumour, such as 1mm")
    fraction: dict[str, Any] = {"type": float, "metavar": "FRACTION"}
    add("--tumour", "--tumor", **fraction, help="the least water that means tumour, such as 0.7")
    add("--fibroglandular", **fraction, help="the least that means gland and not fat, such as 0.4")
    add("--max-misfit", type=float, metavar="RATIO", help="trust poor fits up to this misfit")
    add("--truth", metavar="FILE", help="labels to score against: a PNG, or .npy indexed [x, y]")
    add("--truth-label", nargs="+", metavar="N", help="the labels or #RRGGBB colours of tumour")
    add_image_options(parser)


def setup(arguments: argparse.Namespace, stated: Mapping[str, Any]) -> dict[str, Any]:
    """The keywords for `invert`."""
    found = dict(stated)
    if arguments.threads is not None:
        checks.whole("--threads", arguments.threads, 1)
    if (arguments.window or "").lower() == "none":
        if arguments.window_thickness is not None:
            raise InputError("--window none has no thickness. Leave out --window-thickness.")
        found.pop("window", None)
    elif arguments.window is not None or arguments.window_thickness is not None:
        found["window"] = _window(arguments, found.get("window"))
    if arguments.angle is not None:
        found["angle"] = checks.angle(quantity("--angle", arguments.angle, ANGLE))
    if arguments.polarization is not None:
        found["polarization"] = checks.polarization(arguments.polarization)
    if arguments.band is not None:
        found["band"] = band(arguments.band)
    return found


def _window(arguments: argparse.Namespace, stated: Layer | None) -> Layer:
    name, text = arguments.window, arguments.window_thickness
    if stated is not None:
        glass = stated.material if name is None else material("--window", name)
        given = None if text is None else quantity("--window-thickness", text, LENGTH)
        return Layer(glass, stated.thickness if given is None else given)
    if name is None or text is None:
        raise InputError("The model has no window, so give both --window and --window-thickness.")
    return Layer(material("--window", name), quantity("--window-thickness", text, LENGTH))


def assumed_setup(arguments: argparse.Namespace) -> str:
    """A note on what was left to the built-in model, if anything was."""
    if arguments.model is not None or arguments.example:
        return ""
    in_air = (arguments.window or "").lower() == "none"
    return assumed(arguments, ("angle", "polarization") if in_air else _OPTICS)


def about_the_scan(arguments: argparse.Namespace) -> list[str]:
    """The flags that were given and that need the traces."""
    names = (*_OPTICS, "band", "name", "reference", "explore", *IMAGE_OPTIONS)
    return [flag(name) for name in names if getattr(arguments, name)]


def rule(arguments: argparse.Namespace, stated: Mapping[str, Any]) -> dict[str, Any]:
    """The keywords for `decide`, or none if no decision is asked for."""
    found = dict(stated)
    if arguments.margin is not None:
        found["margin"] = quantity("--margin", arguments.margin, LENGTH)
    for name in ("tumour", "fibroglandular", "max_misfit"):
        if getattr(arguments, name) is not None:
            found[name] = getattr(arguments, name)
    if not set(found) - {"by", "depth"}:
        return {}
    if "margin" not in found:
        raise InputError("A decision needs the margin that is asked for, as in: --margin 1mm")
    if "tumour" not in found and arguments.model is None:
        raise InputError(
            "A decision needs the water fraction from which tissue is tumour, as in: --tumour 0.7"
        )
    return found


def labels(arguments: argparse.Namespace) -> list[int] | None:
    if arguments.truth_label is None:
        return None
    try:
        return [int(t[1:], 16) if t.startswith("#") else int(t) for t in arguments.truth_label]
    except ValueError:
        raise InputError(
            f"--truth-label takes whole numbers or colours such as '#ff0000', not "
            f"{formats.brief(' '.join(arguments.truth_label))}."
        ) from None
