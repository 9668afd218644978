"""Causality, passivity and stability, for media with any kinds of pole."""

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st
from phantom import IMPEDANCE, LIGHT
from scipy.integrate import trapezoid
from strategies import angles, any_poles, clear, frequencies, layers, polarizations, stacks

import thzrs as tz
from thzrs.units import THz, ps, um

DX = 2 * um
PULSE = tz.GaussianPulse.covering(1 * THz, 8 * THz)
# In the plane, ω₀Δt = 3 and Q = 1000; and ε′ from −100 up through −1 within the band.
FAST = tz.Medium(1, [tz.LorentzPole(5, 101.2 * THz, 0.1012 * THz)])
PLASMA = tz.Medium(1, [tz.DrudePole(10 * THz, 30 * ps)])
RESTSTRAHLEN = tz.Medium(1, [tz.LorentzPole(10, 2 * THz, 0.002 * THz)])
AIR = tz.Debye(1)
pytestmark = pytest.mark.filterwarnings("ignore::thzrs.AccuracyWarning")


def at_imaginary_frequency(medium, f):
    s, eps = 2 * np.pi * f, medium.sigma * IMPEDANCE * LIGHT / (2 * np.pi * f)
    for pole in medium.poles:
        match pole:
            case tz.LorentzPole(strength, centre, width):
                eps += strength * centre**2 / (centre**2 + f * (f + width))
            case tz.DrudePole(plasma, tau):
                eps += plasma**2 / (f**2 * (1 + 1 / (s * tau)))
            case _:
                power, beta = 1 - getattr(pole, "alpha", 0), getattr(pole, "beta", 1)
                eps += pole.delta_eps / (1 + (s * pole.tau) ** power) ** beta
    return eps


@settings(max_examples=40)
@given(any_poles, frequencies)
def test_the_loss_gives_the_permittivity_at_an_imaginary_frequency(medium, f):
    """Kramers and Kronig's relation for ε(if) − ε(2if), which needs no principal value."""
    lines = [pole for pole in medium.poles if isinstance(pole, tz.LorentzPole)]
    near = [np.log(p.frequency / f) + 1e-4 * np.sinh(np.linspace(-8, 8, 800)) for p in lines]
    logs = np.unique(np.concatenate([np.linspace(-25, 15, 8000), *near]))
    x = np.exp(logs)
    loss = medium.permittivity(f * x).imag * 3 * x**2 / ((x**2 + 1) * (x**2 + 4))
    expected = at_imaginary_frequency(medium, f) - at_imaginary_frequency(medium, 2 * f)
    assert 2 / np.pi * trapezoid(loss, logs) == pytest.approx(expected, rel=1e-3)


@given(clear, layers(media=any_poles), any_poles, frequencies, angles, polarizations)
def test_power_is_reflected_transmitted_or_absorbed(ambient, between, backing, f, angle, kind):
    assert backing.permittivity(f).imag >= 0
    stack = tz.Stack(between, ambient=ambient, backing=backing)
    response = stack.response(f, angle=angle, polarization=kind)
    shares = [response.reflectance, response.transmittance, *response.layer_absorptance]
    assert min(shares) >= 0
    assert sum(shares) == pytest.approx(1, abs=1e-9)


@settings(max_examples=25)
@given(any_poles, angles, polarizations)
def test_a_plane_wave_on_the_grid_never_precedes_the_light_front(medium, angle, polarization):
    front = 200 * um * np.sqrt(medium.eps_inf - np.sin(angle) ** 2) / LIGHT
    wave = tz.PlaneWave(PULSE, angle=angle, polarization=polarization)
    options = {"dx": um / 2, "duration": front + ps, "monitors": {"p": tz.Probe((0, 200 * um))}}
    probe = tz.Simulation(tz.Stack([], backing=medium), wave, **options).run()["p"]
    electric = probe["Ez" if polarization == "TE" else "Ex"]
    assert np.abs(electric[probe.time < front + 0.1 * PULSE.delay]).max(initial=0) < 1e-6


@settings(max_examples=25)
@given(stacks(50 * um, any_poles), angles, polarizations, st.sampled_from(["double", "single"]))
@example(tz.Stack([tz.Layer(FAST, 9 * um)], backing=RESTSTRAHLEN), 0.7, "TM", "single")
def test_a_stack_at_the_limit_gives_back_no_more_than_it_got(stack, angle, polarization, precision):
    dt = DX * np.cos(angle) / LIGHT
    wave = tz.PlaneWave(PULSE, angle=angle, polarization=polarization)
    result = tz.Simulation(stack, wave, dx=DX, dt=dt, duration=20_000 * dt).run(precision=precision)
    assert np.sum(result.reflected.field**2) <= 1.001 * np.sum(result.incident.field**2)
    assert np.abs(result.reflected.field[-2000:]).max() < 0.05


@settings(max_examples=15)
@given(any_poles, any_poles | clear, polarizations, st.sampled_from(["double", "single"]))
@example(FAST, AIR, "TM", "single")
@example(PLASMA, AIR, "TM", "double")
@example(RESTSTRAHLEN, FAST, "TM", "single")
@example(AIR, PLASMA, "TM", "double")
def test_cut_cells_at_the_limit_stay_bounded(disc, backing, polarization, precision):
    dt, span = DX / np.sqrt(2) / LIGHT, (-20 * um, 20 * um)
    inclusions = [
        tz.Ellipse(disc, (1 * um, 0), (14 * um, 7 * um), angle=0.6),
        tz.Polygon(disc, [(-17 * um, 5 * um), (-6.3 * um, 15 * um), (-16.1 * um, 17 * um)]),
    ]
    stack = tz.Stack([tz.Layer(AIR, 2.7 * um)], backing=backing)
    scene = tz.Scene(stack, x=span, y=span, inclusions=inclusions)
    line = tz.LineSource(PULSE, (-9 * um, -11 * um), polarization=polarization)
    options = {"monitors": {"p": tz.Probe((7 * um, -4 * um))}, "pml_cells": 10}
    simulation = tz.Simulation(scene, line, dx=DX, dt=dt, duration=8000 * dt, **options)
    probe = simulation.run(precision=precision, threads=1)["p"]
    first, second = np.array_split(probe["Ez" if polarization == "TE" else "Hz"] ** 2, 2)
    assert second.sum() < first.sum()


@settings(max_examples=6)
@given(any_poles, any_poles | clear, st.sampled_from(["double", "single"]))
@example(FAST, AIR, "single")
@example(PLASMA, AIR, "single")
@example(RESTSTRAHLEN, FAST, "single")
def test_cut_cells_in_three_dimensions_stay_bounded(lump, backing, precision):
    dt, span = DX / np.sqrt(3) / LIGHT, (-10 * um, 10 * um)
    inclusions = [tz.Ellipsoid(lump, (1 * um, 0, 0), (7 * um, 4 * um, 5 * um), angle=0.6)]
    stack = tz.Stack([tz.Layer(AIR, 2.7 * um)], backing=backing)
    scene = tz.Scene(stack, x=span, y=span, z=span, inclusions=inclusions)
    dipole = tz.Dipole(PULSE, (-5 * um, -7 * um, 3 * um), (1, 2, 3))
    options = {"monitors": {"p": tz.Probe((7 * um, -4 * um, -um))}, "pml_cells": 6}
    simulation = tz.Simulation(scene, dipole, dx=DX, dt=dt, duration=8000 * dt, **options)
    probe = simulation.run(precision=precision, threads=1)["p"]
    first, second = np.array_split(sum(probe["H" + axis] ** 2 for axis in "xyz"), 2)
    assert second.sum() < first.sum()
