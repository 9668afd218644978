"""What the width of a scene does to its results."""

import re

import numpy as np
import pytest

import thzrs as tz
from thzrs.units import THz, mm, um

PULSE = tz.GaussianPulse.covering(0.5 * THz, 1.2 * THz)
SILICON = tz.Debye(11.7)


def test_the_specular_wave_is_a_mean_over_the_width_wherever_the_nodes_fall():
    def r(shift):
        half = tz.Rectangle(SILICON, (shift + 20 * um, 1 * mm), (0, 1 * mm))
        x = (shift - 41 * um, shift + 41 * um)
        scene = tz.Scene(tz.Stack([]), x=x, y=(-20 * um, 20 * um), inclusions=[half])
        result = tz.Simulation(scene, tz.PlaneWave(PULSE), dx=4 * um).run(precision="single")
        return result.response(0.6 * THz).r

    assert abs(r(0) - r(2 * um)) < 2e-3


@pytest.mark.parametrize("width", [2 * mm, 4 * mm])
def test_an_inclusion_adds_its_far_field_over_the_width_to_r(width):
    rod, f = tz.Circle(tz.Debye(3.0), (0, 0), 40 * um), 1 * THz
    scene = tz.Scene(
        tz.Stack([]), x=(-width / 2, width / 2), y=(-50 * um, 50 * um), inclusions=[rod]
    )
    back = {"back": tz.CrossSections([f], angles=[np.pi])}
    result = tz.Simulation(scene, tz.PlaneWave(PULSE), dx=8 * um, monitors=back).run()
    # By stationary phase, the integral of exp(ikρ)/√ρ along a line is √(iλ).
    expected = result["back"].far_field.item() * np.sqrt(1j * 299_792_458 / f) / width
    assert result.response(f).r == pytest.approx(expected, rel=0.25)


def test_a_map_under_a_clipped_beam_is_told_how_far_off_it_is():
    def at_the_side(half):
        scene = tz.Scene(
            tz.Stack([], backing=tz.Debye(3.8)), x=(-half, half), y=(-0.15 * mm, 20 * um)
        )
        spot = {"map": tz.FieldMap([0.5 * THz], x=(0.3 * mm, 0.55 * mm), y=(-48 * um, -48 * um))}
        beam = tz.GaussianBeam(PULSE, waist=0.35 * mm)
        return tz.Simulation(scene, beam, dx=8 * um, monitors=spot).run()["map"]["Ez"]

    with pytest.warns(tz.AccuracyWarning, match="clip the beam") as said:
        narrow = at_the_side(0.56 * mm)
    told = float(re.search(r"about ([\d.]+)", str(said[0].message))[1])
    assert np.abs(narrow - at_the_side(1.2 * mm)).max() == pytest.approx(told, rel=0.3)
