r"""Map the margin and the water in a scan of a specimen.

Fits layers to the trace of every pixel. With --margin and --tumour it also
gives a verdict. Look at quality.png first, and then at maps.png.

examples:
  # with no data of your own
  thzrs map --example --out maps

  # your scan: say how it was measured
  thzrs map scan.thz --out maps --window "z-cut quartz" \
      --window-thickness 2mm --angle 30deg --polarization TE

  # a verdict on those maps, with no new fit
  thzrs map maps/maps.h5 --out maps --margin 1mm --tumour 0.7
"""

import argparse
import time
import warnings
from typing import Any

import numpy as np

from thzrs import plot
from thzrs.archive import load, save
from thzrs.base import as_path, checks, formats, prepare_folder
from thzrs.cli import _map_flags
from thzrs.cli._reading import image_options
from thzrs.cli._running import command, line
from thzrs.errors import InputError, ThzrsWarning
from thzrs.imaging import Decision, Maps, Score, decide, example_scan, invert
from thzrs.io import hdf5, read_images, read_labels, read_text, read_trace, write_dotthz
from thzrs.report import maps_summary, setup_text, write_maps
from thzrs.scenario import BREAST_MARGIN, ModelFile, read_model_file
from thzrs.signals import Trace, TraceImage
from thzrs.units import mm

_SAVED, _EXAMPLE_SCAN = "maps.h5", "example.thz"
_EXAMPLE_RULE = {"margin": 1 * mm, "tumour": 0.68, "fibroglandular": 0.4}

add_arguments = _map_flags.add_arguments


def run(arguments: argparse.Namespace) -> None:
    if arguments.show_model:
        print(read_text(BREAST_MARGIN), end="")
        return
    if arguments.out is None:
        raise InputError("Give the folder for the results, as in: --out maps")
    folder, described = (
        as_path(arguments.out, "--out"),
        read_model_file(arguments.model or BREAST_MARGIN),
    )
    stated = _EXAMPLE_RULE if arguments.example and arguments.model is None else described.decision
    rule = _map_flags.rule(arguments, stated)
    truth = _truth(arguments, rule)
    if arguments.explore:
        _check_for_a_window()

    image, written = None, []
    if arguments.scan is not None and _is_saved(arguments.scan):
        maps = _saved_maps(arguments)
        prepare_folder(folder)
    else:
        setup = _map_flags.setup(arguments, described.setup)
        if arguments.example:
            image, known = _example(setup)
            truth = truth or ({"truth": known["tumour"]} if "tumour" in rule else None)
        else:
            image = _image(arguments)
        _rehearse(described, image, rule, truth)
        prepare_folder(folder)
        maps = _fit(arguments, image, described, setup)
        save(maps, folder / _SAVED)  # at once, so that no later slip costs the fit
        written.append(_SAVED)
        if arguments.example:
            write_dotthz(image, folder / _EXAMPLE_SCAN)
            written.append(_EXAMPLE_SCAN)

    decision, score, remarks = _judge(maps, rule, truth)
    text = "\n".join([maps_summary(maps, decision, score), *remarks])
    print(f"\n{formats.printable(text, lines=True)}\n", flush=True)
    heading = f"Scan: {formats.printable(maps.name)}\nSetup: {setup_text(maps.setup)}"
    written += write_maps(folder, maps, decision, score, f"{heading}\n\n{text}")
    line("Wrote", f"{', '.join(written)} in {folder}")
    if decision is None and {"margin", "water"} <= set(maps.values):
        saved = folder / _SAVED if image else arguments.scan
        again = command(["thzrs", "map", str(saved), "--out", str(folder)])
        line("Next", f"for a verdict, by your own thresholds: {again} --margin 1mm --tumour 0.7")
    if arguments.explore and image is not None:
        from matplotlib import pyplot

        plot.explore(image, decision or maps)
        pyplot.show()


def _is_saved(path: str) -> bool:
    file = as_path(path)
    if not (file.is_file() and hdf5.is_hdf5(file)):
        return False
    with hdf5.open_hdf5(file) as opened:
        return bool(hdf5.attribute(opened, "format") == "thzrs")


def _saved_maps(arguments: argparse.Namespace) -> Maps:
    if given := _map_flags.about_the_scan(arguments):
        raise InputError(
            f"{arguments.scan} holds maps and no traces, so {given[0]} cannot apply. Leave it out, "
            "or name the scan itself."
        )
    maps = load(arguments.scan)
    if not isinstance(maps, Maps):
        raise InputError(
            f"{arguments.scan} holds a {type(maps).__name__}. Name a scan, or its maps."
        )
    return maps


def _example(setup: dict[str, Any]) -> tuple[TraceImage, Any]:
    if setup.get("window") is None or setup.get("mode", "reflection") != "reflection":
        raise InputError("The example is a scan in reflection through a window. Give a window.")
    optics = ("window", "angle", "polarization")
    return example_scan(**{key: setup[key] for key in optics if key in setup})


def _image(arguments: argparse.Namespace) -> TraceImage:
    options = image_options(arguments)
    try:
        images = read_images(arguments.scan, **options)
    except InputError as error:
        if arguments.reference is None or "does not hold the times" not in str(error):
            raise
        images = read_images(arguments.scan, **options, time=_read_reference(arguments).time)
    names = [image.name for image in images]
    if arguments.name is None:
        if len(images) > 1:
            line("File", f"{len(images)} scans: this is the first, and --name picks another")
        return images[0]
    if arguments.name not in names:
        raise InputError(
            f"{arguments.scan} has no scan named {formats.brief(arguments.name)}. "
            f"{formats.suggestion(arguments.name, list(map(formats.brief, names)))}"
        )
    return images[names.index(arguments.name)]


def _read_reference(arguments: argparse.Namespace, **options: Any) -> Trace:
    shared = {name: getattr(arguments, name) for name in ("time_unit", "stage_unit", "decimal")}
    return read_trace(arguments.reference, **shared, **options)


def _reference(arguments: argparse.Namespace, image: TraceImage) -> Trace | None:
    if arguments.reference is None:
        return None
    if arguments.time_step is None:
        return _read_reference(arguments)
    try:
        trace = _read_reference(arguments)
    except InputError as error:
        if "--time-step" not in str(error):
            raise
        trace = _read_reference(arguments, time_step=image.time[1] - image.time[0])
    # A scan that has only a step has no clock of its own. Both records are taken to start together.
    return Trace(trace.time - trace.time[0] + image.time[0], trace.field)


def _fit(
    arguments: argparse.Namespace, image: TraceImage, described: ModelFile, setup: dict[str, Any]
) -> Maps:
    options: dict[str, Any] = {
        "reference": _reference(arguments, image),
        "threads": arguments.threads,
    }
    nx, ny, nt = image.shape
    line("Scan", f"{formats.brief(image.name)}: {nx} x {ny} traces of {nt} samples")
    line("Model", arguments.model or "fat on wet tissue (--show-model prints it)")
    line("Setup", setup_text(setup))
    if assumed := _map_flags.assumed_setup(arguments):
        checks.warn(assumed, ThzrsWarning)
    began = time.perf_counter()
    with warnings.catch_warnings(record=True) as caught:
        try:
            maps = invert(image, described.model, **setup, **options)
        except InputError as error:
            raise InputError(str(error).replace("reference=", "--reference FILE")) from error
    for each in caught:
        if not any(note in str(each.message) for note in maps.notes):  # the summary has those
            warnings.warn(each.message, stacklevel=1)
    line("Took", f"{time.perf_counter() - began:.3g} s")
    if not assumed:
        return maps
    noted: dict[str, Any] = {**maps._fields(), "notes": (assumed, *maps.notes)}
    return Maps(**noted)


def _truth(arguments: argparse.Namespace, rule: dict[str, Any]) -> dict[str, Any] | None:
    """The keywords for `Decision.score`."""
    if arguments.truth is None:
        if arguments.truth_label:
            raise InputError("--truth-label needs the file of labels too. Give --truth FILE.")
        return None
    if not rule:
        raise InputError("--truth scores a decision. State one, with --margin and --tumour.")
    labels = read_labels(arguments.truth)
    with as_path(arguments.truth).open("rb") as file:
        picture = file.read(4) == b"\x89PNG"
    return {"truth": labels, "tumour": _map_flags.labels(arguments), "picture": picture}


def _rehearse(
    described: ModelFile, image: TraceImage, rule: dict[str, Any], truth: dict[str, Any] | None
) -> None:
    """Judge empty maps, so that a slip in the rule or the truth is found before the long fit."""
    units, empty = described.model._units, np.full(image.shape[:2], np.nan)
    arrays = dict.fromkeys(units, empty)
    status = np.full(empty.shape, "undetermined")
    _judge(Maps(values=arrays, errors=arrays, units=units, status=status), rule, truth)


def _judge(
    maps: Maps, rule: dict[str, Any], truth: dict[str, Any] | None
) -> tuple[Decision | None, Score | None, list[str]]:
    """The decision, its score, and the warnings that neither of them holds."""
    if not rule:
        return None, None, []
    with warnings.catch_warnings(record=True) as caught:
        decision = decide(maps, **rule)
        score = None if truth is None else decision.score(**truth)
    others = [str(each.message) for each in caught if str(each.message) not in decision.notes]
    return decision, score, [f"Note: {text}" for text in others]


def _check_for_a_window() -> None:
    from matplotlib import pyplot

    figure = pyplot.figure()
    pyplot.close(figure)
    if figure.canvas.required_interactive_framework is None:
        raise InputError(
            "--explore needs a window, and matplotlib cannot open one here. Run it on a desktop, "
            "with Tk or Qt installed (pip install PySide6)."
        )
