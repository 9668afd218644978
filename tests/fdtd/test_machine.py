"""The share of a machine that runs and sweeps take. The crate tests its reading of cgroups."""

import pytest

import thzrs as tz
from thzrs import _native
from thzrs.sweeps import _machine
from thzrs.units import THz, ps, um


def square(cells):
    span = (-cells / 2 * um, cells / 2 * um)
    wave = tz.PlaneWave(tz.GaussianPulse.covering(1 * THz, 10 * THz))
    return tz.Simulation(
        tz.Scene(tz.Stack([]), x=span, y=span), wave, dx=1 * um, duration=0.01 * ps
    )


@pytest.mark.filterwarnings("ignore:.*The run ended")
def test_under_a_small_limit_a_run_is_refused_and_a_sweep_takes_turns(monkeypatch):
    small, large = square(300), square(1200)
    assert _machine.share(2, 2, small.plan().memory) == (2, 1)
    monkeypatch.setenv("THZRS_MEMORY", "20MB")
    assert _machine.share(2, 2, small.plan().memory) == (1, 2)
    with pytest.raises(tz.SweepError, match="20 MB is free") as caught:
        tz.sweep([small, large, small])
    assert [result is None for result in caught.value.results] == [False, True, False]


def test_ranks_share_the_machine_unless_the_user_says_otherwise(monkeypatch):
    alone = _native.machine()
    assert _native.machine(1000) == (1, pytest.approx(alone[1] / 1000, rel=0.5))
    monkeypatch.setenv("THZRS_CORES", "7")
    assert _machine.cores() == _native.machine(1000)[0] == 7


@pytest.mark.parametrize("name", ["THZRS_CORES", "THZRS_MEMORY"])
@pytest.mark.parametrize("text", ["0", "plenty", "-4", "nan"])
def test_a_setting_that_means_nothing_is_refused(monkeypatch, name, text):
    monkeypatch.setenv(name, text)
    with pytest.raises(tz.InputError, match=f'{name} is "{text}". Set it to'):
        square(10).run()
