import dataclasses
import os
import pickle
from pathlib import Path

import numpy as np
import pytest
from extraction import lab
from layers.specimen import FAT, MARGIN, MODEL, SETUP, SHARE, TISSUE, WATER, behind, covered, wet

import thzrs as tz
from thzrs.units import THz, deg, mm, ps, um

N, KAPPA, D = tz.Unknown("n", 1, 4), tz.Unknown("kappa", 0, 0.5), tz.Unknown("d", 10 * um, 2 * mm)
FILM = tz.LayerModel([(tz.ConstantIndex(N, KAPPA), D)])
STACK = covered(400, 0.7)
real = pytest.mark.skipif(not lab.has_real_pulses(), reason="THZRS_TEST_DATA is not set")


def pair(sample, reference=None, pulse="clean", seed=0, delay=0.2, gain=1.015, **record):
    rng = np.random.default_rng(seed)
    reference = behind() if reference is None else reference
    drifted = lab.scan(pulse, sample, rng, delay=delay, gain=gain, **record)
    return drifted, lab.scan(pulse, reference, rng, **record)


def assert_found(fit, **truth):
    """Each value is within its tolerance, and within four of its standard errors."""
    assert fit.status == "ok"
    for name, (value, tolerance) in truth.items():
        assert abs(fit[name].value - value) < min(tolerance, 4 * fit[name].error), name


FOUND = {"margin": (400 * um, 2 * um), "water": (0.7, 0.02)}


@pytest.mark.parametrize("pulse", ["clean", "rough"])
def test_margin_water_and_drift_come_back_through_a_warped_window(pulse):
    sample, reference = pair(behind(*STACK, window=2004), pulse=pulse)
    fit = tz.fit_layers(sample, reference, MODEL, **SETUP)
    assert_found(fit, **FOUND)
    assert fit.shift.value == pytest.approx(4 * um, abs=0.6 * um)
    assert fit.window_thickness.value == pytest.approx(2 * mm, abs=0.6 * um)
    assert (fit.gain.value, fit.delay.value / ps) == pytest.approx((1.015, 0.2), abs=0.01)
    assert np.array_equal(fit.predicted.time, sample.time)
    noise = np.std(np.diff(sample.field[:60], 2)) / 6**0.5
    assert np.std(sample.field - fit.predicted.field) < 2.5 * noise
    assert fit.correlations["margin", "water"] == fit.correlations["water", "margin"] != 0
    assert "margin" in pickle.loads(pickle.dumps(fit)).report()


@pytest.mark.parametrize("noise", [0, 1e-3])
def test_a_pulse_at_the_very_start_of_its_record_is_fitted(noise):
    pulse = tz.GaussianPulse.covering(0.2 * THz, 2 * THz).trace(dt=0.05 * ps, duration=50 * ps)
    window, rng = tz.Layer(tz.materials.get("quartz"), 2 * mm), np.random.default_rng(0)
    stacks = tz.Stack([window, tz.Layer(FAT, 400 * um)], backing=TISSUE.at(0.7)), tz.Stack([window])
    sample, reference = (
        tz.Trace(pulse.time, rng.normal(stack.reflected(pulse).field[: pulse.time.size], noise))
        for stack in stacks
    )
    fit = tz.fit_layers(sample, reference, MODEL, window=window)
    assert (fit.status, fit.notes) == ("ok", ())
    assert fit["margin"].value == pytest.approx(400 * um, abs=2 * um)
    assert fit["water"].value == pytest.approx(0.7, abs=0.02)
    assert np.std(sample.field - fit.predicted.field) < 2 * noise + 1e-4


def test_the_errors_of_a_pair_are_its_scatter():
    sample = behind(*STACK, window=2002)
    fits = [tz.fit_layers(*pair(sample, seed=k), MODEL, **SETUP) for k in range(20)]
    for name, (true, _) in FOUND.items():
        deviations = [(fit[name].value - true) / fit[name].error for fit in fits]
        assert 0.4 < np.sqrt(np.mean(np.square(deviations))) < 1.5


@pytest.mark.parametrize(
    ("index", "depth"), [(1.75 + 0.03j, 150), (3.42, 1000), (1.5 + 0.01j, 45), (1.6 + 0.05j, 600)]
)
def test_a_slab_gives_its_index_and_thickness_in_transmission(index, depth):
    traces = pair(lab.slab(lambda f: index**2 + 0 * f, depth), 1, delay=0.03)
    fit = tz.fit_layers(*traces, FILM, mode="transmission")
    assert_found(fit, n=(index.real, 0.02), kappa=(index.imag, 0.002), d=(depth * um, 5 * um))


def test_a_slab_whose_dispersion_the_model_lacks_keeps_the_thickness_of_its_echo():
    polymer = lab.relaxing(2.2, (0.25, 0.1), (0.3, 1.0))
    with pytest.warns(tz.AccuracyWarning, match="does not fit"):
        fit = tz.fit_layers(*pair(lab.slab(polymer, 500), 1, delay=0), FILM, mode="transmission")
    assert fit["d"].value == pytest.approx(500 * um, rel=0.05)


def test_a_slice_on_a_substrate_is_fitted_against_the_bare_substrate():
    def through(media, depths):
        t = lab.layers([lab.AIR, lab.QUARTZ, *media, lab.AIR], [1000, *depths])[1]
        return t * np.exp(-2j * np.pi * lab.F * (1000 + sum(depths)) / lab.LIGHT)

    traces = pair(through([wet(0.7)], [60]), through([], []), delay=0.01)
    model = tz.LayerModel([(TISSUE.at(SHARE), D)])
    fit = tz.fit_layers(*traces, model, mode="transmission", window=tz.Layer(tz.Debye(3.8), 1 * mm))
    assert_found(fit, d=(60 * um, 2 * um), water=(0.7, 0.02))


@pytest.mark.parametrize(("polarization", "mirror"), [("TE", -1), ("TM", 1)])
def test_layers_in_air_are_fitted_against_a_mirror_that_stood_elsewhere(polarization, mirror):
    r = lab.layers([lab.AIR, *STACK[0]], STACK[1], 30, polarization)[0]
    traces = pair(r, mirror, delay=1.3)
    assert_found(tz.fit_layers(*traces, MODEL, angle=30 * deg, polarization=polarization), **FOUND)


def test_a_thin_layer_on_a_prism_is_found_past_the_critical_angle():
    sample = lab.layers([lab.SILICON, lab.FAT, wet(0.7)], [15], 51.6, "TM")[0]
    traces = pair(sample, lab.layers([lab.SILICON, lab.AIR], [], 51.6, "TM")[0], delay=0.01)
    model = tz.LayerModel([(FAT, tz.Unknown("d", 0, 100 * um))], backing=TISSUE.at(SHARE))
    prism = {"prism": tz.Debye(3.417**2), "angle": 51.6 * deg, "polarization": "TM"}
    assert_found(tz.fit_layers(*traces, model, **prism), d=(15 * um, 1 * um), water=(0.7, 0.02))


@pytest.mark.parametrize(("medium", "material"), [(lab.WATER, WATER), (lab.METAL, "mirror")])
def test_the_reference_may_be_a_known_material_on_the_window(medium, material):
    traces = pair(behind(*STACK, window=2002), behind([medium]), db=70)
    assert_found(tz.fit_layers(*traces, MODEL, reference_material=material, **SETUP), **FOUND)


@pytest.mark.parametrize("rule", ["linear", "looyenga", "bruggeman"])
def test_each_mixing_rule_gives_its_own_fraction_back(rule):
    mixture = dataclasses.replace(TISSUE, rule=rule)
    sample = behind([lambda f: mixture.permittivity(f * THz, 0.6)])
    fit = tz.fit_layers(*pair(sample), tz.LayerModel([], backing=mixture.at(SHARE)), **SETUP)
    assert_found(fit, water=(0.6, 0.02))


def test_two_thicknesses_and_the_poles_of_a_medium_need_no_guess():
    skin = tz.LayerModel(
        [(tz.Debye(3.2), tz.Unknown("skin", 0, 0.3 * mm)), *MODEL.layers], MODEL.backing
    )
    sample = behind([lab.relaxing(3.2), *STACK[0]], [120, 400])
    assert_found(tz.fit_layers(*pair(sample), skin, **SETUP), skin=(120 * um, 1 * um), **FOUND)
    unknowns = tz.Unknown("eps", 1, 9), tz.Unknown("delta", 0, 20), tz.Unknown("tau", 1e-14, 1e-11)
    sample = behind([lab.relaxing(2.5, (4, 0.3))])
    fit = tz.fit_layers(*pair(sample), tz.LayerModel([], backing=tz.Debye(*unknowns)), **SETUP)
    assert_found(fit, eps=(2.5, 0.05), delta=(4, 0.1), tau=(0.3 * ps, 0.01 * ps))
    assert fit["tau"].unit == "s"


@pytest.mark.parametrize("gap", [3, 20, 200])
def test_a_gap_of_air_is_found_and_allowed_for(gap):
    sample = behind([lab.AIR, *STACK[0]], [gap, 400])
    fit = tz.fit_layers(*pair(sample), MODEL, **SETUP)
    assert_found(fit, **FOUND)
    assert fit.air_gap.value == pytest.approx(gap * um, abs=0.5 * um)


def test_optics_that_favour_the_back_face_and_a_misstated_window_do_no_harm():
    def focused(media=(lab.AIR,), depths=()):
        front = lab.layers([lab.AIR, lab.relaxing(2.11**2)], [], 10)[0]
        return front + (behind(media, depths) - front) * 1.5 * np.exp(-0.1 * lab.F**2)

    stated = SETUP | {"window": tz.Layer(tz.Debye(2.11**2), 1.98 * mm)}
    fit = tz.fit_layers(*pair(focused(*STACK), focused(), end=45), MODEL, **stated)
    assert_found(fit, **FOUND)
    assert "as strong as expected" in fit.notes[0]


def test_traces_on_other_clocks_and_steps_and_in_any_unit_give_the_same():
    sample, reference = pair(behind(*STACK))
    reference = tz.Trace(reference.time[31::2], reference.field[31::2] * 1e-9)
    assert_found(
        tz.fit_layers(tz.Trace(sample.time, sample.field * 1e-9), reference, MODEL, **SETUP),
        **FOUND,
    )


def test_fat_with_nothing_below_is_deeper_than_the_record_reaches():
    with pytest.warns(tz.AccuracyWarning, match="deeper than"):
        fit = tz.fit_layers(*pair(behind([lab.FAT]), end=42), MODEL, **SETUP)
    assert (fit.status, fit.cause) == ("undetermined", "out of reach")
    assert np.isnan([fit["margin"].value, fit["water"].value]).all()
    # The record ends 14 ps after the window's echo, which is 1.35 mm of fat.
    assert 0.9 * mm < fit["margin"].at_least < 1.35 * mm
    nearer = fit["margin"].at_least - 30 * um
    seen, _ = lab.heard(
        tz.fit_layers, *pair(behind(*covered(nearer / um, 0.5)), end=42), MODEL, **SETUP
    )
    assert abs(seen["margin"].value - nearer) < min(4 * seen["margin"].error, 30 * um)


@pytest.mark.parametrize(
    ("sample", "model", "setup", "status", "message"),
    [
        (behind(window=2003), MODEL, SETUP, "bare", "no sample"),
        (
            behind(*STACK),
            tz.LayerModel([(tz.Debye(2.6, 0.5, 0.35 * ps), MARGIN)], MODEL.backing),
            SETUP,
            "poor fit",
            "does not fit",
        ),
        (behind(*STACK), tz.LayerModel([], MODEL.backing), SETUP, "poor fit", "does not fit"),
        (
            behind(*STACK),
            tz.LayerModel(MODEL.layers, TISSUE.at(tz.Unknown("water", 0, 0.69))),
            SETUP,
            "undetermined",
            "Widen",
        ),
        (
            behind(*STACK),
            tz.LayerModel([*MODEL.layers, (TISSUE.at(0.7), 5 * mm)], tz.ConstantIndex(N)),
            SETUP,
            "undetermined",
            "do not settle 'n'",
        ),
        (
            behind(*STACK),
            MODEL,
            SETUP | {"window": tz.Layer(tz.Debye(3.8), 2 * mm)},
            None,
            "as if it were",
        ),
    ],
)
def test_a_fit_that_cannot_be_trusted_says_why(sample, model, setup, status, message):
    fit, warnings = lab.heard(tz.fit_layers, *pair(sample), model, **setup)
    assert fit.status == (status or fit.status)
    assert any(message in each for each in warnings)
    assert set(warnings) <= set(fit.notes)


def test_a_record_that_starts_just_before_the_front_echo_is_told_to_start_earlier():
    with pytest.warns(tz.AccuracyWarning) as caught:
        tz.fit_layers(*pair(behind(*STACK), start=-0.6), MODEL, **SETUP)
    assert any("5 ps before the front" in str(each.message) for each in caught)


def test_a_record_of_the_back_echo_alone_is_fitted_with_a_warning():
    with pytest.warns(tz.AccuracyWarning, match="both echoes"):
        fit = tz.fit_layers(*pair(behind(*STACK), start=18), MODEL, **SETUP)
    assert_found(fit, **FOUND)


SAMPLE, REFERENCE = pair(behind(*STACK))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"sample": tz.Trace(SAMPLE.time, 0 * SAMPLE.field)}, "nothing of the reference's pulse"),
        ({"reference": tz.Trace(SAMPLE.time, 0 * SAMPLE.field + 1)}, "no pulse"),
        ({"sample": tz.Trace(SAMPLE.time[:30], SAMPLE.field[:30])}, "30 samples"),
        ({"sample": tz.Trace(SAMPLE.time + 2000 * ps, SAMPLE.field)}, "one clock"),
        ({"sample": tz.Trace(SAMPLE.time / ps, SAMPLE.field)}, "in seconds"),
        ({"model": FAT}, "LayerModel"),
        ({"mode": "reflect"}, "reflection"),
        ({"prism": FAT}, "Leave one out"),
        ({"band": (0.3, 1.2)}, "Hz"),
        ({"mode": "transmission", "reference_material": WATER}, "empty beam"),
    ],
)
def test_what_cannot_be_fitted_is_refused(change, message):
    with pytest.raises(tz.InputError, match=message):
        tz.fit_layers(**{"sample": SAMPLE, "reference": REFERENCE, "model": MODEL} | SETUP | change)


@pytest.mark.parametrize(
    ("layers", "message"),
    [
        ([(FAT, tz.Unknown("d", 0, 2))], r"2\*mm"),
        ([(TISSUE, 1 * mm)], "mixture.at"),
        ((FAT, MARGIN), "pairs in a list"),
        ([(FAT, MARGIN), (FAT, tz.Unknown("margin", 0, 1 * mm))], "different bounds"),
    ],
)
def test_a_model_with_a_slip_is_refused(layers, message):
    with pytest.raises(tz.InputError, match=message):
        tz.LayerModel(layers)


@real
@pytest.mark.filterwarnings("ignore::thzrs.AccuracyWarning")
def test_real_slabs_and_coatings_give_what_their_echoes_show():
    folder = Path(os.environ["THZRS_TEST_DATA"])
    pvdf = tz.read_measurements(folder / "instruments/PVDF_520um.thz")[0]
    silicon = [
        tz.read_trace(next(folder.glob(f"instruments/2*{k}_Purged*"))) for k in ("Silicon", "Air")
    ]
    for traces in ((pvdf.sample, pvdf.reference), silicon):
        fit = tz.fit_layers(*traces, FILM, mode="transmission")
        thickness = tz.estimate_thickness(*traces)
        spectrum = tz.extract_transmission(*traces, thickness=thickness, band=(0.5 * THz, 1 * THz))
        assert (fit["d"].value, fit["n"].value) == pytest.approx(
            (thickness, spectrum.n.mean()), rel=0.02
        )
    for name, apart in (("DE", 3.41 * ps), ("GA", 5.90 * ps)):
        columns = (
            np.loadtxt(folder / f"reflection/{name}_{k}.txt").T for k in ("measured", "reference")
        )
        coating = tz.LayerModel(FILM.layers, backing=tz.Debye(1, sigma=1e7))
        fit = tz.fit_layers(*(tz.Trace(time * ps, field) for time, field in columns), coating)
        assert 2 * fit["n"].value * fit["d"].value / 299_792_458 == pytest.approx(
            apart, rel=0.02, abs=0
        )
