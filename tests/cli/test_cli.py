import os
import re
import shlex
import signal
import subprocess
import sys
import time

import numpy as np
import pytest

import thzrs as tz
from thzrs import report
from thzrs.cli import _parser, main
from thzrs.scenario._examples import example, examples

PAPER = example("paper").read_text()
SMALL = (
    PAPER.replace('["-3 mm", "3 mm"]', '["-0.03 mm", "0.03 mm"]')
    .replace('["-1 mm", "3 mm"]', '["-0.6 mm", "0.6 mm"]')
    .replace("monitors.before", 'monitors."../A"')
    .replace("monitors.after", 'monitors."$_a"')
)


def simulate(folder, text, *options):
    (folder / "s.toml").write_text(text, encoding="utf-8")
    return main(["simulate", str(folder / "s.toml"), "--out", str(folder / "out"), *options])


def columns(path):
    names = path.read_text().splitlines()[0].split(",")
    return dict(zip(names, np.loadtxt(path, delimiter=",", skiprows=1).T, strict=True))


def test_a_run_writes_pictures_and_tables_and_prints_its_true_error(tmp_path, capsys):
    assert simulate(tmp_path, SMALL, "--threads", "1", "--precision", "single") == 0
    out, err = capsys.readouterr()
    folder = tmp_path / "out"
    assert {path.name for path in folder.iterdir()} == {
        *("pulses.csv", "response.csv", "probe-_A.csv", "probe-__a.csv"),
        *("reflected.png", "response.png", "probes.png", "snapshots-field.png"),
        *("scene.png", "result.h5"),
    }
    assert all(path.read_bytes().startswith(b"\x89PNG") for path in folder.glob("*.png"))
    assert tz.load(folder / "result.h5").simulation == tz.read_scenario(tmp_path / "s.toml")
    assert "million cell updates a second" in out
    assert err.count("note: The model of tumour holds") == 1

    pulses = columns(folder / "pulses.csv")
    error = np.abs(pulses["reflected (V/m)"] - pulses["reflected exact (V/m)"]).max()
    assert float(re.search(r"pulse: (\S+)", out)[1]) == pytest.approx(error, rel=0.02)

    # The tumour is opaque, so Fresnel's formula holds.
    table = columns(folder / "response.csv")
    low = table["frequency (THz)"] <= 2
    eps = tz.materials.get("tumour").permittivity(table["frequency (THz)"] * 1e12)
    fresnel = (1 - np.sqrt(2 * eps - 1)) / (1 + np.sqrt(2 * eps - 1))
    error = np.abs(table["Re r"] + 1j * table["Im r"] - fresnel)[low].max()
    assert error < 4e-3
    assert float(re.search(r"r_exact\|: +(\S+)", out)[1]) == pytest.approx(error, rel=0.02)


@pytest.mark.parametrize(
    ("name", "picture"), [("window", "reflected"), ("line", "probes"), ("grating", "orders-ridges")]
)
def test_the_quick_examples_run_with_no_doubt_about_accuracy(name, picture, tmp_path, capsys):
    assert main(["simulate", "--example", name, "--out", str(tmp_path)]) == 0
    assert (tmp_path / f"{picture}.png").exists()
    assert all("extrapolated" in line for line in capsys.readouterr().err.splitlines())


def test_every_example_is_listed_and_prints_as_a_scenario(tmp_path, capsys):
    assert main(["example"]) == 0
    listing = capsys.readouterr().out
    for name, path in examples().items():
        assert re.search(rf"^{name} +\w", listing, re.MULTILINE)
        assert main(["example", name]) == 0
        (tmp_path / "s.toml").write_text(capsys.readouterr().out, encoding="ascii")
        assert tz.read_scenario(tmp_path / "s.toml") == tz.read_scenario(path)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"1.2 mm"', '"nan mm"', "not finite. Give a finite"),
        ('"1.2 mm"', '"-1.2 mm"', "negative. Give zero or more"),
        ('"1.2 mm"', "1.2", 'no unit.*"1.2 mm"'),
        ('"tumour"', '{ eps_inf = 3, delta_eps = -5, tau = "1 ps" }', "negative. Give 0"),
        ('"2 fs"', '"4 fs"', "4 fs is above the stability limit of 3.54 fs.*Lower dt"),
        ('"45 deg"', "45", 'no unit.*"45 deg"'),
        ("duration", "duraton", "Did you mean 'duration'"),
        ('["-3 mm", "3 mm"]', '["-300 m", "300 m"]', "dx"),
    ],
)
def test_bad_input_gets_one_message_and_writes_nothing(old, new, message, tmp_path, capsys):
    assert simulate(tmp_path, PAPER.replace(old, new)) == 2
    errors = [line for line in capsys.readouterr().err.splitlines() if not line.startswith("note")]
    assert len(errors) == 1
    assert re.match(f"error: .*{message}", errors[0])
    assert not list(tmp_path.glob("out/*"))


def test_a_run_that_ends_before_the_pulse_arrives_says_so_and_keeps_its_probes(tmp_path, capsys):
    text = re.sub(r"times = .*", 'times = ["0.5 ps"]', SMALL).replace('"20 ps"', '"0.8 ps"')
    assert simulate(tmp_path, text) == 0
    assert "before the pulse arrived" in capsys.readouterr().err
    assert (tmp_path / "out" / "probe-_A.csv").exists()


def test_an_unusable_folder_is_reported_before_the_run(tmp_path, capsys):
    (tmp_path / "out").write_text("mine")
    assert simulate(tmp_path, PAPER) == 2
    out, err = capsys.readouterr()
    assert "it is a file. Choose another folder" in err
    assert (out, (tmp_path / "out").read_text()) == ("", "mine")


def test_a_missing_file_or_example_is_named(tmp_path, capsys):
    assert main(["simulate", str(tmp_path / "no.toml"), "--out", str(tmp_path)]) == 1
    assert main(["simulate", "--example", "papre", "--out", str(tmp_path)]) == 2
    assert re.search(r"no\.toml: No such file.*\n.*Did you mean 'paper'", capsys.readouterr().err)


def test_an_internal_fault_shows_no_traceback(monkeypatch, tmp_path, capsys):
    monkeypatch.delenv("THZRS_TRACEBACK", raising=False)
    monkeypatch.setattr(tz.Simulation, "run", lambda *_, **__: 1 / 0)
    assert simulate(tmp_path, SMALL) == 1
    assert "ZeroDivisionError: division by zero. This is a fault" in capsys.readouterr().err


@pytest.mark.skipif(os.name == "nt", reason="SIGINT cannot be sent to one process on Windows")
def test_ctrl_c_ends_a_run_cleanly(tmp_path):
    (tmp_path / "s.toml").write_text(SMALL.replace('duration = "20 ps"', 'duration = "400 ps"'))
    with subprocess.Popen(
        [sys.executable, "-m", "thzrs", "simulate", "s.toml", "--out", "out", "--threads", "1"],
        cwd=tmp_path,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        encoding="utf-8",
        errors="replace",
    ) as process:
        assert process.stdout.readline().startswith("Grid")
        time.sleep(0.3)
        process.send_signal(signal.SIGINT)
        err = process.communicate(timeout=60)[1]
    assert process.returncode == 130
    assert err.endswith("Interrupted.\n")
    assert "Traceback" not in err
    assert not list((tmp_path / "out").iterdir())


@pytest.mark.parametrize("command", ["map", "extract", "fit", "simulate", "scan", "example"])
def test_the_help_has_examples_that_the_command_accepts(command, capsys):
    with pytest.raises(SystemExit):
        main([command, "--help"])
    text = capsys.readouterr().out.replace("\\\n", "")
    shown = [shlex.split(line) for line in re.findall(r"^  thzrs ([^>\n]*)", text, re.MULTILINE)]
    parsed = [_parser().parse_args(words) for words in shown]
    assert command in [each.command for each in parsed]
    named = [each.example for each in parsed if isinstance(getattr(each, "example", None), str)]
    assert set(named) <= set(examples())


@pytest.mark.parametrize(
    ("layers", "backing", "name", "path"),
    [
        ([("quartz", 1)], "water", "water", 3.8**0.5),
        ([("quartz", 1), ("fat", 0.5)], "tumour", "tumour", 3.8**0.5 + 0.5 * 1.5),
        ([("tumour", 1.2), ("quartz", 1)], "air", "tumour", 0),
    ],
)
def test_the_close_up_shows_the_deepest_echo_that_can_be_seen(
    layers, backing, name, path, monkeypatch
):
    get, pulse = tz.materials.get, tz.GaussianPulse.covering(0.3e12, 1.5e12)
    stack = tz.Stack([tz.Layer(get(each), d * 1e-3) for each, d in layers], backing=get(backing))
    result = tz.Simulation(stack, tz.PlaneWave(pulse)).run()
    monkeypatch.setattr("thzrs.report._pictures.write_figures", lambda _, pairs: next(pairs)[1])
    figure = report.write_pictures(None, result, report.compare(result))
    (close,) = (ax for ax in figure.axes if f"the echo from {name}" in ax.get_title())
    # There and back along an optical path in mm, at 0.3 mm a picosecond.
    arrival = result.incident.time[result.incident.field.argmax()] * 1e12 + 2 * path / 0.3
    start, end = close.get_xlim()
    assert arrival - 4 < start < arrival - 0.5
    assert arrival + 0.5 < end < arrival + 5
