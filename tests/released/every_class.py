"""A value of every public class, and a way to compare two of them.

`python tests/released/every_class.py FILE` pickles them, with what their public attributes held
and the name of each public class and function. Run it under a release to keep that release's.
"""

import inspect
import pickle
import sys
import tempfile
import warnings
from collections.abc import Mapping
from pathlib import Path

import numpy as np

import thzrs as tz
from thzrs.units import THz, ps, um

MODULES = (tz, tz.materials, tz.analysis, tz.imaging, tz.plot)
PUBLIC = {
    f"{module.__name__}.{name}": thing
    for module in MODULES
    for name in module.__all__
    if inspect.isclass(thing := getattr(module, name)) or inspect.isfunction(thing)
}


def raised(call, *arguments):
    try:
        call(*arguments)
    except tz.InputError as error:
        return error
    raise AssertionError(f"{call} raised nothing")


def errors(result):
    """Each kind of error and warning, and the private kinds that users can catch."""
    import h5py

    failed = tz.SweepError("1 of 2 runs failed.")
    failed.results, failed.failures = [None, result], {0: tz.DivergenceError("It grew.")}
    with tempfile.TemporaryDirectory() as folder:
        newer, material = Path(folder, "newer.h5"), Path(folder, "material.toml")
        tz.save(tz.Debye(2.0), newer)
        with h5py.File(newer, "r+") as file:
            file.attrs["format_version"] = 1000
        material.write_text('version = 1\neps_inf = "two"\n')
        caught = [raised(tz.load, newer), raised(tz.read_material, material)]
    for error in caught:
        error.args = ("A file is at fault.",)  # without the folder's name
    kinds = tz.InputError, tz.DivergenceError, tz.ThzrsWarning, tz.AccuracyWarning, tz.BandWarning
    return [failed, *caught, raised(result.__getitem__, "absent"), *(k("Text.") for k in kinds)]


def layer_fit():
    time = np.arange(200) * 0.05 * ps
    reference = tz.Trace(time, tz.GaussianPulse(1 * THz, 0.4 * ps).field(time))
    sample = tz.Stack([], backing=tz.Debye(4)).reflected(reference)
    model = tz.LayerModel([], backing=tz.ConstantIndex(tz.Unknown("n", 1, 3)))
    fit = tz.fit_layers(sample, reference, model)
    return fit, fit["n"], model, model.backing, model.backing.n


def values():
    glass, wet = tz.Debye(3.8), tz.Debye(3.0, 20.0, 1 * ps, name="wet")
    pulse, f = tz.GaussianPulse(1 * THz, 0.5 * ps), np.linspace(0.4, 1.6, 12) * THz
    trace, stack = pulse.trace(dt=0.1 * ps), tz.Stack([tz.Layer(wet, 20 * um)], backing=glass)
    box = {"x": (-50 * um, 50 * um), "y": (-30 * um, 60 * um)}
    shapes = [
        tz.Surface(glass, [-20 * um, 20 * um], [40 * um, 45 * um], bottom=50 * um),
        tz.Circle(wet, (-20 * um, 20 * um), 12 * um),
        tz.Ellipse(wet, (20 * um, 30 * um), (15 * um, 8 * um), angle=0.3),
        tz.Rectangle(glass, (0, 10 * um), (0, 10 * um)),
        tz.Polygon(wet, [(0, 30 * um), (10 * um, 40 * um), (-10 * um, 40 * um)]),
        tz.LabelImage([[0, 1]], {0: None, 1: glass}, (20 * um, 40 * um), (0, 20 * um)),
    ]
    solids = [
        tz.Sphere(wet, (0, 0, 0), 9 * um),
        tz.Ellipsoid(wet, (0, 0, 0), (9 * um, 5 * um, um), angle=0.1, azimuth=0.2, roll=0.3),
        tz.Box(glass, **box, z=(0, um)),
        tz.Cylinder(wet, (0, 0, 0), um, 9 * um, axis=(1, 1, 0)),
        tz.HeightMap(glass, (0, um), [[0, um], [um, 0]], (0, um)),
        tz.LabelVolume([[[0, 1]]], {0: None, 1: glass}, **box, z=(0, um)),
    ]
    monitors = {
        "probe": tz.Probe((0, -10 * um)),
        "movie": tz.Snapshots([1 * ps], every=4),
        "map": tz.FieldMap([1 * THz], every=4),
        "flux": tz.Flux(1 * THz, y=-10 * um),
    }
    scene, wave = tz.Scene(stack, **box, inclusions=shapes), tz.PlaneWave(pulse)
    beam, grid = tz.GaussianBeam(pulse, waist=40 * um), {"dx": 10 * um, "duration": 3 * ps}
    simulation = tz.Simulation(scene, wave, monitors=monitors, **grid)
    result = simulation.run()
    # A run that ends too soon gives a response of a private class, and leaves a cache behind.
    cut_short = tz.Simulation(tz.Stack([tz.Layer(glass, 400 * um)]), wave, **grid).run()
    alone = tz.Scene(tz.Stack([]), **box, inclusions=shapes[1:2])
    sections = tz.CrossSections(1 * THz, angles=[0, 1])
    scattered = tz.Simulation(alone, wave, monitors={"s": sections}, **grid).run()["s"]
    grating = tz.Scene(stack, **box, inclusions=shapes[1:2], periodic="x")
    grating_orders = tz.DiffractionOrders(1 * THz)
    diffracted = tz.Simulation(grating, wave, monitors={"o": grating_orders}, **grid).run()["o"]
    spectrum = tz.Spectrum(f, wet.index(f).real, wet.index(f).imag)
    orders = tz.compare_orders(spectrum, 2, bounds="wide")

    poles = [tz.DebyePole(2, ps), tz.LorentzPole(0.1, THz, 0.1 * THz), tz.DrudePole(THz, ps)]
    poles.append(tz.ColeColePole(5, ps, 0.1))
    media = [*poles, tz.Medium(2, poles), tz.fit_medium(spectrum, lorentz=0)]

    depths = {"values": {"d": [[9 * um, 30 * um]]}, "errors": {"d": [[um, um]]}}
    maps = tz.imaging.Maps(**depths, units={"d": "m"}, status=[["ok", "ok"]])
    decision = tz.imaging.decide(maps, margin=20 * um, depth="d")

    def covered(depth):
        return tz.Simulation(
            tz.Stack([tz.Layer(glass, depth or 10 * um)], backing=wet), wave, **grid
        )

    return [
        *(glass, pulse, trace, spectrum, stack, stack.layers[0], stack.response(f), scene),
        *(*shapes, *monitors.values(), wave, beam, tz.LineSource(pulse, position=(0, -10 * um))),
        tz.Dipole(pulse, position=(0, 0, 0)),
        tz.Scene(stack, **box, z=box["x"], inclusions=solids),
        *solids,
        *(simulation, simulation.plan(), result, *result.monitors.values()),
        *(cut_short.response(f), cut_short),
        tz.AbsorbedPower(1 * THz, y=(0, 20 * um)),
        *(grating_orders, diffracted),
        *(sections, scattered, tz.Receiver(mode="transmission", aim=(0, 10 * um))),
        *(orders, orders.best, orders.best.parameters["eps_inf"]),
        tz.Measurement("m", trace, trace, 20 * um, {"operator": "A"}),
        tz.TraceImage("i", trace.time, trace.field[None, None], metadata={"scans": 3}),
        tz.converge(tz.Simulation(stack, wave, **grid), 1 * THz),
        tz.materials.Mixture(glass, wet),
        tz.analysis.Instrument(pulse),
        tz.analysis.pulse_features(trace),
        tz.analysis.best_contrast(wet, glass, f),
        tz.imaging.bscan(tz.Simulation(scene, beam, **grid), [0, 10 * um]),
        tz.imaging.margin_study(covered, [20 * um, 30 * um]),
        *(maps, decision, decision.least, decision.score([[1, 0]])),
        *layer_fit(),
        tz.imaging.extract(
            tz.TraceImage("i", trace.time, -trace.field[None, None] / 3, reference=trace.scaled(-1))
        ),
        *media,
        *errors(cut_short),
    ]


def public_state(value, depth=2):
    """The public attributes as plain data, followed into other thzrs values `depth` deep."""
    if isinstance(value, Mapping):
        return {key: public_state(each, depth) for key, each in value.items()}
    if isinstance(value, list | tuple):
        return [public_state(each, depth) for each in value]
    if not type(value).__module__.startswith("thzrs"):
        return value
    state = {}
    for name in dir(value) if depth else ():
        try:
            attribute = getattr(value, name)
        except tz.InputError:  # a part of a response that was not measured
            continue
        if not name.startswith("_") and not callable(attribute):
            state[name] = public_state(attribute, depth - 1)
    return state


def assert_holds(found, kept):
    """`found` has all that `kept` has. It may have more attributes."""
    if isinstance(kept, dict):
        for name, each in kept.items():
            assert_holds(found[name], each)
    elif isinstance(kept, list):
        for pair in zip(found, kept, strict=True):
            assert_holds(*pair)
    elif np.asarray(kept).dtype.kind in "fc":
        np.testing.assert_allclose(
            found,
            kept,
            rtol=1e-12,
            atol=1e-14 * np.abs(kept).max(initial=0, where=np.isfinite(kept)),
        )
    else:
        np.testing.assert_array_equal(found, kept)


if __name__ == "__main__":
    warnings.simplefilter("ignore", tz.ThzrsWarning)
    made = values()
    contents = {"values": made, "states": public_state(made), "names": PUBLIC}
    Path(sys.argv[1]).write_bytes(pickle.dumps(contents, protocol=4))
