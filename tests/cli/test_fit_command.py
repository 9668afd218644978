import os
import re
import runpy
import shlex
import sys
from pathlib import Path

import matplotlib
import numpy as np
import pytest
from numpy.testing import assert_allclose
from spectra import BAND, TUMOUR, TWO_POLES, exact

import thzrs as tz
from thzrs.cli import main
from thzrs.units import THz, ps

ROOT = Path(__file__).parents[2]
PLASTIC = (2.1, (0.3,), (0.1 * ps,))


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    matplotlib.use("agg")
    yield
    if "matplotlib.pyplot" in sys.modules:
        sys.modules["matplotlib.pyplot"].close("all")


@pytest.fixture
def _no_picture(monkeypatch):
    monkeypatch.setattr("thzrs.cli._fit._write_picture", lambda *_: None)
    monkeypatch.setattr("thzrs.cli._extract.write_extraction", lambda *_: [])


def fit(model, *flags, f=BAND):
    spectrum = exact(model, f)
    table = np.column_stack([f / THz, spectrum.n, spectrum.kappa])
    np.savetxt("s.csv", table, delimiter=",", header="f (THz),n,kappa", comments="")
    return main(["fit", "s.csv", "--out", "my out", *flags])


def follow(capsys):
    """Run the command that the last one suggested."""
    return main(shlex.split(capsys.readouterr().out.split("Next")[-1])[1:])


def test_tissue_keeps_the_papers_bounds_and_a_plastic_gets_wide_ones(capsys):
    assert fit(TUMOUR) == 0
    assert "wide ones" not in capsys.readouterr().out
    assert_allclose(tz.read_material("my out/model.toml").tau, TUMOUR[2], rtol=1e-6)
    assert fit(PLASTIC) == 0
    assert "wide ones are used" in capsys.readouterr().out
    assert_allclose(tz.read_material("my out/model.toml").tau, PLASTIC[2], rtol=1e-6)
    assert set(os.listdir("my out")) == {"model.toml", "fit.txt", "fit.png", "scenario.toml"}


@pytest.mark.parametrize("band", [(0.01, 3), (0.8, 1.1)])
@pytest.mark.filterwarnings("error::thzrs.BandWarning")
@pytest.mark.usefixtures("_no_picture")
def test_the_suggested_scenario_runs_with_a_pulse_inside_the_band(capsys, band):
    assert fit(PLASTIC, "--poles", "1", f=np.linspace(*band, 40) * THz) == 0
    _, command, scenario, *_ = shlex.split(capsys.readouterr().out.split("Next")[-1])
    assert command == "simulate"
    reflected = tz.read_scenario(scenario).run(threads=1).reflected
    assert np.abs(reflected.field).max() == pytest.approx(0.21, abs=0.03)  # (n − 1)/(n + 1)


@pytest.mark.usefixtures("_no_picture")
def test_flags_reach_the_fit():
    flags = "--poles 2 --fix tau_1=8ps --range eps_inf=1:2 --band 0.5THz 1500GHz --name gel"
    assert fit(TWO_POLES, *flags.split()) == 0
    model = tz.read_material("my out/model.toml")
    assert (model.eps_inf, model.tau[0], model.name) == (2, 8 * ps, "gel")
    assert 0.5 * THz <= model.band[0] < model.band[1] <= 1.5 * THz


@pytest.mark.usefixtures("_no_picture")
def test_an_edited_scenario_is_kept_and_an_untouched_one_is_renewed(capsys):
    scenario, flags = Path("my out/scenario.toml"), ("--poles", "1", "--bounds", "wide")
    fit(PLASTIC, *flags)
    fit(PLASTIC, *flags, f=BAND / 2)
    assert '"1 THz"]' in scenario.read_text()
    scenario.write_text(scenario.read_text().replace("0 deg", "30 deg"))
    fit(PLASTIC, *flags)
    assert "30 deg" in scenario.read_text()
    assert "Kept" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--poles 2.5", "'auto'"),
        ("--fix tau_1=8", "no unit"),
        ("--fix eps_inf", "--fix tau_1=8.3ps"),
        ("--range eps_inf=1", "--range tau_1=5ps:15ps"),
        ("--range eps_inf=1:2 --bounds paper", "Leave out"),
        ("--weights errors", "error bars"),
    ],
)
def test_a_bad_flag_is_explained(capsys, flags, message):
    assert fit(TUMOUR, *flags.split()) == 2
    assert message in capsys.readouterr().err


@pytest.mark.usefixtures("_no_picture")
def test_three_commands_lead_from_measured_pvdf_to_a_pulse(capsys):
    if "THZRS_TEST_DATA" not in os.environ:
        pytest.skip("THZRS_TEST_DATA is not set")
    file = Path(os.environ["THZRS_TEST_DATA"], "instruments", "PVDF_520um.thz")
    assert main(["extract", str(file), "--out", "pvdf"]) == 0
    assert follow(capsys) == 0
    assert follow(capsys) == 0
    model = tz.read_material("pvdf/model.toml")
    assert_allclose(model.index([0.5 * THz, THz]), [1.572 + 0.038j, 1.550 + 0.053j], atol=0.01)
    # No Debye model follows PVDF's resonance, and this one must say so.
    assert re.match(r"At 1\.(59|6)\d* THz .* resonance", model.note)
    assert Path("pvdf/reflected.png").exists()


@pytest.mark.usefixtures("_no_picture")
def test_the_tutorials_commands_and_scenario_recover_its_tissue():
    page, names = (ROOT / "docs/tutorials/model.md").read_text(encoding="utf-8"), {}
    blocks = dict(reversed(re.findall(r"```(\w+)\n(.*?)```", page, re.DOTALL)))
    exec(blocks["python"], names)
    commands = [shlex.split(line)[1:] for line in blocks["sh"].replace("\\\n", "").splitlines()]
    assert [main(command) for command in commands] == [0, 0, 0]
    Path("tissue/buried.toml").write_text(blocks["toml"])
    backing = tz.read_scenario("tissue/buried.toml").structure.backing
    assert_allclose(backing.index(1 * THz), names["true_tissue"].index(1 * THz), rtol=0.002)


def test_the_water_example_runs(monkeypatch):
    monkeypatch.setattr(sys, "argv", ["water_to_pulse.py"])
    names = runpy.run_path(str(ROOT / "examples" / "water_to_pulse.py"))
    assert names["error"] < 0.005
    assert Path("water.png").exists()


@pytest.mark.usefixtures("_no_picture")
def test_a_dry_solid_with_n_alone_is_given_no_water(capsys):
    f = np.linspace(0.3, 2.8, 60)
    n = 1.93 + 0.002 * f**2 + np.random.default_rng(0).normal(0, 1e-3, f.size)
    np.savetxt("s.csv", np.column_stack([f, n]), delimiter=",", header="f (THz),n", comments="")
    assert main(["fit", "s.csv", "--out", "out"]) == 0
    assert "wide ones are used" in capsys.readouterr().out
    assert tz.read_material("out/model.toml").index(0.3 * THz) == pytest.approx(1.936, abs=2e-3)


@pytest.mark.parametrize(
    ("notes", "thicknesses", "front", "angle"),
    [
        ("transmission\nThickness: 150 µm, as stated", [150e-6], 1, 0),
        (
            "transmission\nThickness: 0.1 mm\nWindow: quartz\nWindow thickness: 1.25 mm",
            [1.25e-3, 1e-4, 1.25e-3],
            1,
            0,
        ),
        (
            'reflection\nWindow: "z" (n = 2.11)\nWindow thickness: 2 mm\nAngle: 30 deg',
            [2e-3],
            1,
            30,
        ),
        ("ATR\nPrism: mine (n = 1.4)\nAngle: 50 deg\nPolarization: TM", [], 1.96, 50),
    ],
)
@pytest.mark.usefixtures("_no_picture")
def test_the_scenario_repeats_the_measured_geometry(notes, thicknesses, front, angle):
    plain = exact(PLASTIC, BAND)
    tz.write_spectrum(tz.Spectrum(BAND, plain.n, plain.kappa, notes=f"Method: {notes}"), "s.csv")
    assert main(["fit", "s.csv", "--out", ".", "--poles", "1", "--bounds", "wide"]) == 0
    simulation = tz.read_scenario("scenario.toml")
    stack = simulation.structure
    assert [layer.thickness for layer in stack.layers] == pytest.approx(thicknesses)
    assert (stack.ambient.eps_inf, np.degrees(simulation.source.angle)) == pytest.approx(
        (front, angle)
    )
    assert (stack.backing.eps_inf > 2) == (angle > 0)
