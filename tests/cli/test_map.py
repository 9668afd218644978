import csv

import numpy as np
import pytest
from PIL import Image
from small_scan import FLAGS, MARGIN, WATER, scan

import thzrs as tz
from thzrs.cli import main
from thzrs.units import ps, um

RULE = ["--margin", "0.5mm", "--tumour", "0.7"]


@pytest.fixture
def here(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    tz.write_dotthz(scan(), "scan.thz")
    return tmp_path


@pytest.fixture
def no_pictures(monkeypatch):
    monkeypatch.setattr("thzrs.report._maps.write_figures", lambda *_: [])


def rows(folder):
    with open(f"{folder}/pixels.csv", encoding="utf-8") as file:
        return {(row["x (mm)"], row["y (mm)"]): row for row in csv.DictReader(file)}


def test_the_example_finds_its_own_truth(here, capsys):
    assert main(["map", "--example", "--out", "out"]) == 0
    maps, (_, truth) = tz.load("out/maps.h5"), tz.imaging.example_scan()
    ok = maps.status == "ok"
    assert ok.sum() > 0.95 * np.isfinite(truth["margin"]).sum()
    assert np.abs(maps["margin"] - truth["margin"])[ok].max() < 10 * um
    assert np.abs(maps["water"] - truth["water"])[ok].max() < 0.04
    assert np.mean(maps.status[truth["bare"]] == "bare") > 0.99
    assert "x = 2.5 mm, y = 1 mm" in capsys.readouterr().out
    for name in ("maps.png", "quality.png", "roc.png"):
        with Image.open(here / "out" / name) as picture:
            assert np.asarray(picture).std() > 10


@pytest.mark.usefixtures("no_pictures")
def test_a_scan_is_mapped_and_its_saved_maps_are_judged_against_a_picture(here, capsys):
    assert main(["map", "scan.thz", "--out", "out", *FLAGS]) == 0
    table = rows("out")
    assert float(table["2.0", "5.0"]["margin (um)"]) == pytest.approx(800, abs=3)
    assert float(table["1.0", "6.0"]["water"]) == pytest.approx(0.8, abs=0.02)
    assert (table["3.0", "5.0"]["status"], table["2.0", "7.0"]["cause"]) == ("bare", "dead")
    assert "assumed" not in capsys.readouterr().err

    colours = np.where((WATER > 0.7).T[::-1, :, None], [255, 0, 0], [0, 0, 255])
    Image.fromarray(colours.astype(np.uint8)).save("truth.png")
    truth = ["--truth", "truth.png", "--truth-label", "#ff0000"]
    assert main(["map", "out/maps.h5", "--out", "out", *RULE, *truth]) == 0
    verdicts = [rows("out")[x, "6.0"]["verdict"] for x in ("0.0", "1.0", "3.0")]
    assert verdicts == ["within", "clear", "bare"]
    summary = (here / "out" / "summary.txt").read_text(encoding="utf-8")
    assert "sensitivity 1.000 of 4 pixels, specificity 0.800 of 5" in summary  # one is dead
    assert summary.partition("\n\n")[2] in capsys.readouterr().out


@pytest.mark.usefixtures("no_pictures")
def test_the_printed_model_can_be_edited_and_flags_overrule_it(here, capsys):
    assert main(["map", "--show-model"]) == 0
    text = capsys.readouterr().out.replace('"margin"', '"fat"').replace("\nmargin =", "\nfat =")
    (here / "model.toml").write_text(text, encoding="utf-8")
    assert main(["map", "scan.thz", "--out", "out", "--model", "model.toml", *FLAGS]) == 0
    np.testing.assert_allclose(tz.load("out/maps.h5")["fat"][:2], MARGIN[:2], atol=3 * um)


@pytest.mark.usefixtures("no_pictures", "here")
@pytest.mark.parametrize("step", [["--time-step", "0.1ps"], []])
def test_a_bare_array_takes_its_steps_from_flags_and_its_clock_from_the_reference(step):
    np.save("cube.npy", scan().field)
    np.savetxt("ref.txt", np.c_[scan().time / ps + 1500, scan().reference.field])
    steps = [*step, "--x-step", "2mm", "--y-step", "1mm", "--axes", "xyt"]
    assert main(["map", "cube.npy", "--reference", "ref.txt", "--out", "out", *steps, *FLAGS]) == 0
    assert float(rows("out")["4.0", "0.0"]["margin (um)"]) == pytest.approx(800, abs=3)


@pytest.mark.usefixtures("no_pictures", "here")
def test_a_setup_that_is_left_to_the_defaults_is_pointed_out(capsys):
    main(["map", "scan.thz", "--out", "out", *FLAGS[:6]])
    assert "If it is not yours, give --polarization." in capsys.readouterr().err
    main(["map", "out/maps.h5", "--out", "again", *RULE])
    assert "If it is not yours, give --polarization." in capsys.readouterr().out


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--tumour", "0.7"], "--margin 1mm"),
        (["--margin", "1mm"], "--tumour 0.7"),
        (["--margin", "1mm", "--tumour", "70"], "give 0.7"),
        (["--angle", "30"], "--angle: 30 has no unit"),
        (["--name", "other"], "no scan named 'other'"),
        ([*RULE, "--truth", "turned.npy"], "(3, 4)"),
        (["--truth", "turned.npy"], "scores a decision"),
    ],
)
def test_a_slip_is_found_before_the_fit(here, capsys, flags, message):
    np.save("turned.npy", np.eye(3, 4, dtype=int))
    assert main(["map", "scan.thz", "--out", "out", *flags]) == 2
    assert message in capsys.readouterr().err
    assert not (here / "out").exists()


@pytest.mark.usefixtures("no_pictures", "here")
def test_a_reference_with_no_times_takes_the_step_of_the_scan():
    np.save("cube.npy", scan().field)
    np.save("ref.npy", scan().reference.field)
    steps = ["--time-step", "0.1ps", "--x-step", "2mm", "--y-step", "1mm", "--axes", "xyt"]
    assert main(["map", "cube.npy", "--reference", "ref.npy", "--out", "out", *steps, *FLAGS]) == 0
    assert float(rows("out")["4.0", "0.0"]["margin (um)"]) == pytest.approx(800, abs=3)


@pytest.mark.usefixtures("here")
def test_a_missing_reference_is_asked_for_by_its_flag(capsys):
    np.save("cube.npy", scan().field[:2])
    steps = ["--time-step", "0.1ps", "--axes", "xyt"]
    assert main(["map", "cube.npy", "--out", "out", *steps, *FLAGS]) == 2
    assert "Give --reference FILE" in capsys.readouterr().err
