"""The round beam of a 3-D scene, against sums of plane waves."""

import dataclasses
import math
import pickle

import numpy as np
import pytest
from phantom import LIGHT, reference
from round_beams import Waves, lab_pulse, window_echoes

import thzrs as tz
from thzrs.units import THz, deg, mm, ps, um

F, WAIST = 0.8 * THz, 0.3 * mm
PULSE = tz.GaussianPulse.covering(0.3 * THz, 1.4 * THz)
GLASS, WET = tz.Debye(2.25), tz.Debye(2, 3, 0.4 * ps)
FILM, BARE = tz.Stack([tz.Layer(WET, 40 * um)], backing=GLASS), tz.Stack([], backing=GLASS)
WINDOWED = tz.Stack([tz.Layer(GLASS, 1.5 * mm)])
COARSE = {"dx": 20 * um, "decay": 1e-5, "pml_cells": 8}


def lit(stack=FILM, y=(-40 * um, 60 * um), half=0.84 * mm, pulse=PULSE, settings=None, **optics):
    scene = tz.Scene(stack, x=(-half, half), y=y, z=(-half, half))
    optics = optics if "numerical_aperture" in optics else {"waist": WAIST, **optics}
    return tz.Simulation(scene, tz.GaussianBeam(pulse, **optics), **{**COARSE, **(settings or {})})


def ratio(result, trace, f=F):
    return trace.spectrum(f) / result.incident.spectrum(f)


def on_the_grid(result, stack, angle, part="r"):
    """What these coarse cells make of a plane wave's r or t, over its true value."""
    polarization = result.simulation.source.polarization
    wave = tz.PlaneWave(PULSE, angle=angle, polarization=polarization)
    scene = tz.Scene(stack, x=(-20 * um, 20 * um), y=(-40 * um, 60 * um))
    flat = tz.Simulation(scene, wave, dx=result.dx, dt=result.dt).run()
    found = ratio(flat, flat.reflected if part == "r" else flat.transmitted)
    return found / reference(stack, [F], abs(angle), polarization, part)[0]


@pytest.mark.parametrize(("degrees", "polarization"), [(0, "TE"), (30, "TE"), (-30, "TM")])
def test_round_beam_on_layers_is_the_sum_of_its_plane_waves(degrees, polarization, within):
    point, angle = np.array([130, -40, 170]) * um, degrees * deg
    optics = {"angle": angle, "polarization": polarization, "focus": (23 * um, 20 * um, 37 * um)}
    simulation = lit(settings={"monitors": {"p": tz.Probe(point)}}, **optics)
    result = simulation.run(precision="single")
    waves = Waves(FILM, simulation.source, F)
    coarse = on_the_grid(result, FILM, angle)
    within(ratio(result, result.reflected) / (waves.r() * coarse) - 1, 4e-3, "r")
    # The pulse crosses the top of the scene on the beam's axis.
    sent = PULSE.trace().spectrum(F) * np.exp(2j * np.pi * F * 60 * um / np.cos(angle) / LIGHT)
    fields = [result["p"].trace(name).spectrum(F) / sent for name in ("Ex", "Ey", "Ez")]
    within(fields - waves.field(point, coarse), 5e-3, "E")


@pytest.mark.parametrize(("sent", "taken"), [("TE", "TM"), ("TM", "TE")])
def test_crossed_receiver_beside_the_plane_of_incidence_takes_what_layers_turn(sent, taken, within):
    receiver = tz.Receiver(polarization=taken, focus=(0, 0, 0.2 * mm))
    simulation = lit(angle=30 * deg, polarization=sent, receiver=receiver)
    exact = Waves(FILM, simulation.source, F).r()
    assert abs(exact) > 1e-3
    result = simulation.run(precision="single")
    within(ratio(result, result.reflected) / exact - 1, 0.03)


@pytest.mark.parametrize(("sent", "limit"), [("TM", 0.02), ("TE", 0.1)], ids=["co", "crossed"])
def test_receiver_in_a_dense_backing_takes_the_refracted_beam(sent, limit, within):
    receiver = tz.Receiver(mode="transmission", polarization="TM", focus=(0, 30 * um, 0.15 * mm))
    simulation = lit(angle=25 * deg, polarization=sent, receiver=receiver)
    result = simulation.run(precision="single")
    within(ratio(result, result.transmitted) / Waves(FILM, simulation.source, F).t() - 1, limit)


def test_window_with_no_cells_gives_both_echoes_to_aimed_optics(within):
    simulation = lit(WINDOWED, (1.48 * mm, 1.52 * mm), angle=30 * deg, aim=(0, 1.5 * mm, 0.01 * mm))
    result = simulation.run(precision="single")
    found = np.array([ratio(result, echo) for echo in window_echoes(result, 7 * ps)])
    inside = tz.Stack([], ambient=GLASS)
    grid = [1, on_the_grid(result, inside, np.arcsin(0.5 / 1.5))]
    within(found / Waves(WINDOWED, simulation.source, F).echoes(BARE) / grid - 1, 0.015)


@pytest.mark.parametrize(("sent", "taken"), [("TE", "TM"), ("TM", "TE")])
def test_crossed_receiver_takes_the_front_echo_of_a_window_with_no_cells(sent, taken, within):
    receiver = tz.Receiver(polarization=taken, aim=(0, 1.5 * mm, 0.2 * mm))
    optics = {"angle": 30 * deg, "polarization": sent, "aim": (0, 1.5 * mm), "receiver": receiver}
    simulation = lit(WINDOWED, (1.48 * mm, 1.52 * mm), **optics)
    result = simulation.run(precision="single")
    front = ratio(result, window_echoes(result, 7 * ps)[0])
    within(front / Waves(WINDOWED, simulation.source, F).echoes(BARE)[0] - 1, 0.05)


@pytest.mark.filterwarnings("ignore:dx = 20")
def test_measured_pulse_at_the_limit_of_diffraction_leaves_no_charge_behind(within):
    simulation = lit(pulse=lab_pulse(), numerical_aperture=0.4, half=0.76 * mm)
    result = simulation.run(precision="single")
    assert result._energy_left < result.simulation.decay
    exact = Waves(FILM, simulation.source, F).r() * on_the_grid(result, FILM, 0)
    within(ratio(result, result.reflected) / exact - 1, 0.01)


def warnings_of(simulation):
    return simulation._build().warnings()


def test_beam_that_is_clipped_along_z_warns_and_one_that_misses_is_refused():
    (message,) = warnings_of(lit(waist=0.5 * mm, half=1.5 * mm, focus=(0, 0, 1.3 * mm)))
    # The share of a Gaussian's power that lies on one side of a line, give or take a few cells.
    share = 0.5 * math.erfc(-math.sqrt(2) * 0.2 / 0.5)
    assert float(message.split("Only ")[1].split()[0]) == pytest.approx(100 * share, abs=4)
    with pytest.raises(tz.InputError, match="Widen the scene"):
        lit(focus=(0, 0, 1.2 * mm)).run()


def test_default_receiver_says_how_much_of_a_deep_echo_it_misses():
    simulation = lit(WINDOWED, (-40 * um, 1.6 * mm), half=2 * mm)
    (message,) = warnings_of(simulation)
    waves = Waves(WINDOWED, simulation.source, PULSE.center)
    trip = np.exp(2j * waves.k * 1.5 * mm * np.sqrt(2.25 - np.sin(waves.tilt) ** 2))
    share = abs(waves.r([trip, -trip]))
    assert float(message.split("only ")[1].split()[0]) == pytest.approx(100 * share, abs=3)


def test_round_optics_survive_files_pickles_and_scenarios(tmp_path):
    (tmp_path / "s.toml").write_text("""
        version = 3
        [stack]
        backing = "quartz"
        [scene]
        x = ["-1 mm", "1 mm"]
        y = ["-0.1 mm", "0.1 mm"]
        z = ["-1 mm", "1 mm"]
        [source]
        kind = "gaussian_beam"
        pulse = { band = ["0.7 THz", "1.3 THz"] }
        waist = "0.3 mm"
        aim = ["0 mm", "0 mm", "0.25 mm"]
        receiver = { polarization = "TM", focus = ["0 mm", "0 mm", "0.5 mm"] }
    """)
    simulation = tz.read_scenario(tmp_path / "s.toml")
    assert simulation.source.aim == (0, 0, 0.25 * mm)
    assert simulation.source.receiver == tz.Receiver(polarization="p", focus=(0, 0, 0.5 * mm))
    tz.save(simulation, tmp_path / "s.h5")
    assert tz.load(tmp_path / "s.h5") == simulation == pickle.loads(pickle.dumps(simulation))


def flat(**optics):
    scene = tz.Scene(FILM, x=(-mm, mm), y=(-40 * um, 60 * um))
    return tz.Simulation(scene, tz.GaussianBeam(PULSE, waist=WAIST, **optics))


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: flat(focus=(0, 0, 0)), "give the scene a range of z"),
        (lambda: flat(receiver=tz.Receiver(aim=(0, 0, 0))), "give the scene a range of z"),
        (lambda: flat(receiver=tz.Receiver(polarization="TM")), "crossed receiver"),
        (lambda: lit(aim=(0, 0, 0, 0)), "three numbers"),
        (lambda: lit(focus=(0, 0, 2)).run(), "far outside the scene"),
        (lambda: tz.Receiver(polarization="crossed"), "TE"),
    ],
)
def test_optics_that_cannot_be_are_refused(call, message):
    with pytest.raises(tz.InputError, match=message):
        call()


@pytest.mark.parametrize("polarization", ["TE", "TM"])
def test_quarter_of_a_mirrored_grid_gives_what_the_whole_does(polarization, within):
    ball = tz.Sphere(WET, (0, 0, 0), 30 * um)
    scene = dataclasses.replace(lit(half=0.5 * mm).structure, inclusions=[ball])
    beam = tz.GaussianBeam(PULSE, waist=0.2 * mm, polarization=polarization)
    simulation = tz.Simulation(scene, beam, **COARSE)
    quarter, whole = (simulation.run(mirrors=each).reflected.field for each in (True, False))
    within((quarter - whole) / np.abs(whole).max(), 1e-9)
