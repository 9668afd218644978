import numpy as np
import pytest
from extraction import lab
from extraction.bench import bare, measured, miss, noisy, off, quartz, through, trace
from phantom import TUMOUR

import thzrs as tz
from thzrs.cli import main
from thzrs.units import THz, deg, mm, ps, um

SILICON = tz.materials.get("silicon")


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def _no_picture(monkeypatch):
    monkeypatch.setattr("thzrs.cli._extract.write_extraction", lambda *_: [])


def save(name, trace):
    np.savetxt(name, np.column_stack([trace.time / ps, trace.field]), header="time (ps)  field")


def extract(line):
    return main(["extract", *line.split(), "--out", "out"])


def test_repeated_scans_give_a_table_a_picture_and_a_file_with_errors(tmp_path, capsys):
    rng = np.random.default_rng(0)
    for name in "ab":
        save(name, noisy(trace(through(SILICON, 500 * um)), 1e-4, rng))
    save("air", trace(1))
    assert extract("a b --reference air") == 0
    out = capsys.readouterr().out
    for text in (" µm, from its echo", "n error", "3.41", "thzrs fit"):
        assert text in out
    spectrum = tz.read_spectrum("out/spectrum.csv")
    assert miss(spectrum, SILICON) < 0.01
    assert spectrum.n_error is not None
    assert (tmp_path / "out" / "spectrum.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.usefixtures("_no_picture")
def test_reflection_takes_its_geometry_from_flags():
    save("tissue", trace(off(TUMOUR, quartz(2 * mm), 30 * deg, "TM")))
    save("bare", trace(bare(quartz(2 * mm), 30 * deg, "TM")))
    flags = "--window 1.94936 --window-thickness 2mm --angle 30deg --polarization p"
    assert extract(f"tissue --reference bare --reflection {flags} --band 200GHz 2THz") == 0
    spectrum = tz.read_spectrum("out/spectrum.csv")
    assert miss(spectrum, TUMOUR) < 1e-3
    assert spectrum.frequency[0] == pytest.approx(0.2 * THz)


@pytest.mark.usefixtures("_no_picture")
@pytest.mark.parametrize(
    ("flags", "text"),
    [
        ("", "give --angle"),
        ("--angle 30deg", "give --polarization"),
        ("--angle 0deg", "the window and the angle give"),
    ],
)
def test_a_geometry_that_is_left_out_or_contradicted_is_pointed_out(flags, text, capsys):
    window = tz.Layer(tz.Debye(2.11**2), 2 * mm)
    save("tissue", trace(off(TUMOUR, window, 30 * deg, "TE")))
    save("bare", trace(bare(window, 30 * deg, "TE")))
    extract(f"tissue --reference bare --reflection --window 2.11 --window-thickness 2mm {flags}")
    assert text in capsys.readouterr().err


@pytest.mark.parametrize(
    ("flags", "text"),
    [
        ("", "Add --reference"),
        ("--reference a", "--thickness 520um"),
        ("--reference a --thickness 5", "--thickness: 5 has no unit"),
        ("--reference a --angle 30deg", "Add --reflection"),
        ("--reference a --window quartz", "--window-thickness"),
        ("--reference a --window quarts --window-thickness 1mm", "Did you mean 'quartz'"),
        ("--reference a --name b", "no measurement named"),
        ("--reference a --shift auto", "Add --reflection"),
        ("--reference a --atr", "--angle 51.6deg"),
        ("--reference a --reflection --prism silicon", "--prism is not for reflection"),
    ],
)
def test_a_missing_or_wrong_flag_is_named_and_nothing_is_written(flags, text, tmp_path, capsys):
    save("a", trace(1))
    assert extract(f"a {flags}") == 2
    assert text in capsys.readouterr().err
    assert not (tmp_path / "out").exists()


@pytest.mark.usefixtures("_no_picture")
@pytest.mark.parametrize(("stated", "doubted"), [(505, False), (550, True)])
def test_a_described_thickness_is_used_and_checked_against_the_echo(stated, doubted, capsys):
    scans = trace(through(SILICON, 500 * um)), trace(1)
    metadata = {"description": f"{stated}um thickness", "Reference thickness (mm)": 1.0 * doubted}
    tz.write_dotthz(tz.Measurement("wafer", *scans, metadata=metadata), "a.thz")
    assert extract("a.thz") == 0
    out = capsys.readouterr().out
    assert f"{stated} µm, from the file" in out
    assert ("its echo gives 500 µm" in out) == doubted
    assert ("taken as the empty beam" in out) == doubted


@pytest.mark.usefixtures("_no_picture")
@pytest.mark.parametrize("kind", ["thz", "tprj"])
def test_a_measured_file_brings_its_own_reference_and_thickness(kind, capsys):
    assert main(["extract", str(measured(f"instruments/PVDF_520um.{kind}")), "--out", "out"]) == 0
    out, err = capsys.readouterr()
    assert "520 µm, from the file" in out
    assert not err
    spectrum = tz.read_spectrum("out/spectrum.csv")
    assert np.interp(1 * THz, spectrum.frequency, spectrum.n) == pytest.approx(1.55, abs=0.01)


@pytest.mark.usefixtures("_no_picture")
@pytest.mark.parametrize(
    ("below", "flags", "said"),
    [
        (
            [lab.behind_window(lab.WET, 1997), lab.behind_window(lab.METAL)],
            "--reflection --window quartz --window-thickness 2mm --angle 10deg --shift auto "
            "--reference-material mirror",
            "found from causality",
        ),
        (
            [lab.behind_window(lab.WET, 1997), lab.behind_window(lab.AIR)],
            "--reflection --window quartz --window-thickness 2mm --angle 10deg --shift=-3um "
            "--shift-error 0.1um",
            "1 µm more would change n",
        ),
        (
            [lab.layers([lab.SILICON, m], [], 51.6, "TM")[0] for m in (lab.WET, lab.AIR)],
            "--atr --angle 51.6deg --polarization TM",
            "Prism: silicon",
        ),
    ],
)
def test_the_summary_and_the_file_say_what_was_corrected(below, flags, said, capsys):
    for name, response in zip("ab", below, strict=True):
        save(name, lab.scan("clean", response))
    assert extract(f"a --reference b {flags} --band 0.3THz 1.2THz") == 0
    spectrum = tz.read_spectrum("out/spectrum.csv")
    assert lab.error(spectrum, lab.WET).max() < 0.01
    assert said in spectrum.notes
    assert said.split(": ")[-1] in capsys.readouterr().out


@pytest.mark.usefixtures("_no_picture")
@pytest.mark.parametrize("method", ["reflection", "slab", "cuvette"])
def test_the_scenario_of_the_fit_gives_back_the_measured_trace(method, monkeypatch):
    monkeypatch.setattr("thzrs.cli._fit._write_picture", lambda *_: None)
    wall = "--window quartz --window-thickness"
    if method == "reflection":
        below, flags = [lab.behind_window(m) for m in (lab.FAT, lab.AIR)], f"{wall} 2mm"
        flags += " --reflection --angle 10deg"
    elif method == "slab":
        below, flags = [lab.slab(lab.FAT, 300), 1], "--thickness 300um"
    else:
        cell = ([lab.AIR, lab.QUARTZ, m, lab.QUARTZ, lab.AIR] for m in (lab.FAT, lab.AIR))
        below = [lab.layers(media, [1000, 300, 1000])[1] for media in cell]
        flags = f"--thickness 300um {wall} 1mm"
    for name, response in zip("ab", below, strict=True):
        save(name, lab.scan("clean", response))
    assert extract(f"a --reference b {flags}") == 0
    assert main(["fit", "out/spectrum.csv", "--out", "fit", "--poles", "1"]) == 0
    simulation, seen = tz.read_scenario("fit/scenario.toml"), tz.read_trace("out/measured.csv")
    wave, stack = simulation.source, simulation.structure
    predict = stack.reflected if method == "reflection" else stack.transmitted
    predicted = predict(wave.pulse, angle=wave.angle, time=seen.time)
    assert np.abs((predicted - seen).field).max() < 0.01 * np.abs(seen.field).max()
