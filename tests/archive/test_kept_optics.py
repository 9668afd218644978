"""Results of version 2 that hold an aim, a receiver and cross-sections."""

from pathlib import Path

import h5py
import pytest

import thzrs as tz
from thzrs.units import THz, um

PULSE, SPAN = tz.GaussianPulse.covering(1 * THz, 3 * THz), (-24 * um, 24 * um)
ROD = tz.Circle(tz.Debye(3.0, 2.0, 1e-13), (3 * um, 0), 15 * um)
RECEIVER = tz.Receiver(mode="transmission", aim=(5 * um, 10 * um), angle=0.05, waist=130 * um)
KEPT = {
    "aimed": tz.Simulation(
        tz.Scene(tz.Stack([tz.Layer(tz.Debye(3.8), 18 * um)]), x=(-4e-4, 4e-4), y=SPAN),
        tz.GaussianBeam(PULSE, waist=120 * um, aim=(0, 10 * um), receiver=RECEIVER),
        dx=3 * um,
    ),
    "cross_sections": tz.Simulation(
        tz.Scene(tz.Stack([]), x=SPAN, y=SPAN, inclusions=[ROD]),
        tz.PlaneWave(PULSE),
        dx=3 * um,
        monitors={
            "rod": tz.CrossSections([2 * THz], angles=[0, 1]),
            "map": tz.FieldMap([2 * THz], every=4, scattered=True),
        },
    ),
}


@pytest.mark.parametrize("name", KEPT)
def test_a_kept_result_opens_and_is_what_its_simulation_gives(name):
    path = Path(__file__).with_name(f"{name}_v2.h5")
    with h5py.File(path) as file:
        assert file.attrs["format_version"] == 2
    kept, fresh = tz.load(path), KEPT[name].run(precision="single")
    assert kept.simulation == KEPT[name]
    if name == "aimed":
        assert kept.response(2 * THz).t == pytest.approx(fresh.response(2 * THz).t, rel=1e-3)
    else:
        assert kept["rod"].far_field == pytest.approx(fresh["rod"].far_field, rel=1e-3)
        assert kept["rod"].absorption == pytest.approx(fresh["rod"].absorption, rel=1e-3)
        assert kept["map"]["Ez"] == pytest.approx(fresh["map"]["Ez"], abs=1e-3)
