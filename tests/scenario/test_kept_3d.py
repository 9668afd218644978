"""A round beam and a 3-D period, in version 3 of the scenario, saved result and checkpoint.

The kept files must never be written again. Each checkpoint is in single precision, at step 64.
"""

import shutil
from pathlib import Path

import numpy as np
import pytest

import thzrs as tz
from thzrs.scenario import read_whole_scenario
from thzrs.units import THz, mm, ps, um

TESTS = Path(__file__).parents[1]
NAMES = ["round_beam", "period"]
pytestmark = pytest.mark.filterwarnings("ignore::thzrs.AccuracyWarning")


def scenario(name):
    return read_whole_scenario(TESTS / "scenario" / f"{name}_v3.toml")


def assert_alike(found, expected):
    peak = np.abs(expected.reflected.field).max()
    assert peak > 0.05
    assert found.reflected.time == pytest.approx(expected.reflected.time, abs=1e-6 * ps)
    assert found.reflected.field == pytest.approx(expected.reflected.field, abs=1e-3 * peak)


def test_the_kept_scenarios_mean_what_they_always_did():
    beam, lattice = map(scenario, NAMES)
    source = beam.simulation.source
    assert source.aim == pytest.approx((0, 10 * um, 40 * um))
    assert source.receiver == tz.Receiver(polarization="TE", waist=0.15 * mm)
    assert beam.scan.positions == pytest.approx((-40 * um, 0, 40 * um))
    assert beam.scan.z == pytest.approx((0, 40 * um))
    assert lattice.simulation.structure.periodic == "xz"
    assert lattice.simulation.monitors["orders"] == tz.DiffractionOrders(0.8 * THz)


@pytest.mark.parametrize("name", NAMES)
def test_a_kept_result_opens_and_repeats(name):
    kept = tz.load(TESTS / "archive" / f"{name}_v3.h5")
    assert kept.simulation == scenario(name).simulation
    assert_alike(kept.simulation.run(), kept)


@pytest.mark.parametrize("name", NAMES)
def test_a_kept_checkpoint_resumes(name, tmp_path):
    shutil.copy(TESTS / "fdtd" / f"checkpoint_v3_{name}_3d.bin", tmp_path / "run")
    resumed = scenario(name).simulation.run(precision="single", checkpoint=tmp_path / "run")
    assert resumed.wall_time > 1000  # the seconds that the file says were spent before it
    assert_alike(resumed, tz.load(TESTS / "archive" / f"{name}_v3.h5"))


def test_the_axes_of_a_period_may_be_in_capitals(tmp_path):
    text = (TESTS / "scenario" / "period_v3.toml").read_text(encoding="utf-8")
    (tmp_path / "s.toml").write_text(text.replace('"xz"', '"XZ"'), encoding="utf-8")
    assert tz.read_scenario(tmp_path / "s.toml") == scenario("period").simulation
