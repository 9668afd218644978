import re
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import thzrs as tz
from thzrs.scenario._examples import example
from thzrs.scenario._file import parse_scenario
from thzrs.units import THz, deg, fs, mm, ps, um

FIXTURE = Path(__file__).with_name("scenario_v1.toml")
TEXT = FIXTURE.read_text(encoding="utf-8")


def parse(text):
    return parse_scenario(text, "s.toml").simulation


def test_a_version_1_file_means_what_it_always_did():
    gel = tz.Debye(3.3, (73.9, 1.6), (8.24 * ps, 0.18 * ps), 1.5)
    layers = [tz.Layer(tz.Debye(3.8), 100 * um), tz.Layer(gel, 0.05 * mm)]
    stack = tz.Stack(layers, backing=tz.materials.water(celsius=37))
    simulation = tz.read_scenario(FIXTURE)
    assert simulation == tz.Simulation(
        tz.Scene(stack, x=(-0.1 * mm, 0.1 * mm), y=(-0.2 * mm, 0.3 * mm)),
        tz.PlaneWave(tz.GaussianPulse(0.6 * THz, 0.5 * ps), angle=30 * deg, polarization="TM"),
        dx=5 * um,
        dt=8 * fs,
        duration=12 * ps,
        pml_cells=12,
        decay=1e-4,
        graded=False,
        monitors={
            "front": tz.Probe((0, -0.1 * mm)),
            "movie": tz.Snapshots([2 * ps, 3 * ps], every=2, fields=["Hz", "Ex"]),
        },
    )
    read = simulation.structure.stack.layers[1].material
    assert (read.name, read.band) == ("saline gel", (0.1 * THz, 2 * THz))


def test_the_paper_example_is_table_1():
    simulation = tz.read_scenario(example("paper"))
    tumour, quartz = map(tz.materials.get, ("tumour", "quartz"))
    stack = tz.Stack([tz.Layer(tumour, 1.2 * mm), tz.Layer(quartz, 1 * mm)])
    pulse = tz.GaussianPulse.covering(0.1 * THz, 10 * THz)
    assert simulation.structure == tz.Scene(stack, x=(-3 * mm, 3 * mm), y=(-1 * mm, 3 * mm))
    assert simulation.source == tz.PlaneWave(pulse, angle=45 * deg)
    assert (simulation.dx, simulation.dt, simulation.pml_cells) == (1.5 * um, 2 * fs, 20)
    assert simulation.duration >= 20 * ps


def test_a_file_saved_by_windows_reads_the_same(tmp_path):
    for encoding in ("utf-16", "utf-8-sig", "cp1252"):
        (tmp_path / "s.toml").write_text(TEXT, encoding=encoding, newline="\r\n")
        assert tz.read_scenario(str(tmp_path / "s.toml")) == parse(TEXT)


def test_the_scenarios_in_the_manual_open():
    manual = (Path(__file__).parents[2] / "docs/guides/scenarios.md").read_text(encoding="utf-8")
    whole = re.findall(r"```toml\n(version.*?)```", manual, re.DOTALL)
    assert whole
    assert all(parse(text).plan().dx > 0 for text in whole)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('thickness = "0.05', 'thikness = "0.05', r"layers\[2\]: .*Did you mean 'thickness'"),
        ('"0.05 mm"', "0.05", r'layers\[2\].thickness: 0.05 has no unit.*"0.05 mm"'),
        ('"0.05 mm"', "0.05 mm", "line 24.*Put a number and its unit in quotes"),
        ('"0.05 mm"', "“0.05 mm”", "straight quotes"),
        ('"0.05 mm"', '"-0.05 mm"', r"layers\[2\]: thickness = -50 µm is negative"),
        ('"0.05 mm"', '"0.05 ps"', "not a length"),
        ('thickness = "0.05 mm"', "", "'thickness' is missing"),
        ("[73.9,", "[-73.9,", r"materials.gel: delta_eps\[0\] = -73.9 is negative"),
        ("eps_inf = 3.3", "eps_inf = nan", "eps_inf is nan"),
        ("eps_inf = 3.3", "eps_inf = 3,3", "decimals with a point"),
        ('"8.24 ps"', "8.24", 'gel.tau: 8.24 has no unit.*"8.24 ps"'),
        ('material = "gel"', 'material = "gell"', "Did you mean 'gel'"),
        ('material = "gel"', 'material = "tumur"', "Did you mean 'tumour'"),
        ('material = "gel"', "material = gel", "Put words in quotes"),
        ('"water"', '"quartz"', "Only water depends on temperature"),
        ('"37 °C"', '"310 C"', "temperature: .*kelvin"),
        ('"30 deg"', "30", '30 has no unit.*"30 deg"'),
        ('"30 deg"', '"30 rad"', 'source.angle: .*"45 deg"'),
        ("polarization", "polarisation", "Did you mean 'polarization'"),
        ('"plane_wave"', '"planewave"', "Did you mean 'plane_wave'"),
        ('kind = "probe"', 'knid = "probe"', "Did you mean 'kind'"),
        ('kind = "probe"', "", "probe, snapshots"),
        ("[source]", "[sorce]", "Did you mean 'source'"),
        ("[source]", "[[source]]", "single brackets"),
        ('center = "0.6 THz",', 'band = ["1 THz", "2 THz"],', "either band"),
        ('[0, "-0.1 mm"]', '"-0.1 mm"', "Expected two values"),
        ('dx = "5 um"', 'dx = "5 um"\ndx = "4 um"', "given before"),
        ("version = 1\n", "", "version = 3"),
        ("version = 1\n", "version = 4\nnew = 1\n", "version 4.*Upgrade"),
        ("every = 2", "every = " + "[" * 5000, "nested too deeply"),
    ],
    ids=lambda value: value[:24],
)
def test_a_mistake_is_reported_with_its_place_and_remedy(old, new, message):
    assert TEXT.count(old) == 1
    with pytest.raises(tz.InputError, match=f"^s.toml.*{message}"):
        parse(TEXT.replace(old, new))


VALUES = ["0", "-1", "1e400", "nan", "true", '""', "[]", "{}", "[[1]]", "[{}]", "1979-05-27"]
VALUES += ["9" * 400, '"1e300 m"', '"1e-300 s"', '["0 mm", "0 mm"]', '{ preset = "x" }', '"Ez"']
ASSIGNMENTS = list(re.finditer(r"(?m)(?<== ).*$", TEXT))


def opens_or_is_explained(text):
    try:
        return isinstance(parse(text), tz.Simulation)
    except tz.InputError as error:
        return str(error).startswith("s.toml")


@pytest.mark.filterwarnings("ignore::thzrs.ThzrsWarning")
@pytest.mark.parametrize("value", VALUES, ids=lambda value: value[:24])
def test_any_value_under_any_key_opens_or_is_explained(value):
    for old in ASSIGNMENTS:
        assert opens_or_is_explained(TEXT[: old.start()] + value + TEXT[old.end() :])


@pytest.mark.filterwarnings("ignore::thzrs.ThzrsWarning")
@settings(max_examples=200, derandomize=True, deadline=None, database=None)
@given(
    st.integers(0, len(TEXT)), st.integers(0, len(TEXT)), st.text('[]{}"=.,-#\n 1eµ', max_size=3)
)
def test_a_damaged_file_opens_or_is_explained(start, length, junk):
    assert opens_or_is_explained(TEXT[:start] + junk + TEXT[start + length :])
