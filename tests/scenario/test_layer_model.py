import re
from pathlib import Path

import pytest

import thzrs as tz
from thzrs.scenario import BREAST_MARGIN, read_model_file
from thzrs.units import THz, deg, mm, ps, um

KEPT = Path(__file__).with_name("layer_model_v1.toml")


def test_the_first_version_reads_as_the_same_model_in_python():
    found = read_model_file(KEPT)
    dry = tz.Debye(2.25, name="n = 1.5")
    fat = tz.Debye(2.2, [0.2], [tz.Unknown("tau", 0.1 * ps, ps)], name="my_fat")
    layers = [
        (tz.ConstantIndex(tz.Unknown("index", 1.4, 1.8), 0.01), 20 * um),
        (fat, tz.Unknown("margin", 0, 1.5 * mm)),
    ]
    tissue = tz.materials.Mixture(dry, tz.materials.water(25))
    assert found.model == tz.LayerModel(layers, backing=tissue.at(tz.Unknown("water", 0, 1)))
    assert found.setup == {
        "mode": "reflection",
        "window": tz.Layer(tz.Debye(4, name="n = 2"), 2 * mm),
        "angle": 30 * deg,
        "polarization": "TM",
        "band": (0.2 * THz, 2 * THz),
    }
    assert (found.decision["margin"], found.decision["max_misfit"]) == (1 * mm, 3)


def test_the_manual_shows_the_built_in_model(tmp_path):
    page = (Path(__file__).parents[2] / "docs/reference/model_files.md").read_text(encoding="utf-8")
    (tmp_path / "model.toml").write_text(re.findall(r"```toml\n(.*?)```", page, re.DOTALL)[0])
    assert read_model_file(tmp_path / "model.toml").model == read_model_file(BREAST_MARGIN).model


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("version = 1", "version = 2", "Upgrade thzrs"),
        ("[unknowns]", "[unknown]", "Did you mean 'unknowns'"),
        ("[unknowns]", "[stack]", "--show-model"),
        ('thickness = "margin"', 'thickness = "margn"', r"layers\[2\].thickness.*'margin'"),
        ('thickness = "margin"', 'thickness = "1 mm"', "unknowns.margin: This unknown is not used"),
        ('"0 mm", "1.5 mm"', "0, 1.5", "unknowns.margin: 1.5 has no unit"),
        ('"0 mm", "1.5 mm"', '"1.5 mm"', "two values"),
        ("water = [0, 1]", "water = [0, 100]", "backing: fraction = 100 is outside"),
        ("{ n = 2 }", "{ n = 2, kappa = 0.1 }", "setup.window.material: Here n must be a number"),
        ('thickness = "2 mm"', 'thickness = "margin"', "setup.window"),
        ('angle = "30 deg"', "angle = 30", "setup.angle: 30 has no unit"),
        ('"reflection"', '"reflexion"', "Did you mean 'reflection'"),
        ("tumour = 0.7", "tumor = 0.7", "Did you mean 'tumour'"),
    ],
)
def test_a_slip_is_named_with_its_place(tmp_path, old, new, message):
    file = tmp_path / "model.toml"
    file.write_text(KEPT.read_text(encoding="utf-8").replace(old, new), encoding="utf-8")
    with pytest.raises(tz.InputError, match=message):
        read_model_file(file)


def test_any_pole_can_hold_an_unknown_and_such_a_model_is_saved_with_its_maps(tmp_path):
    line = '{ kind = "lorentz", delta_eps = "index", frequency = "1 THz", width = "1 GHz" }'
    text = KEPT.read_text(encoding="utf-8").replace('["tau"] }', f'["tau"], poles = [{line}] }}')
    (tmp_path / "model.toml").write_text(text, encoding="utf-8")
    model = read_model_file(tmp_path / "model.toml").model
    poles = [
        tz.DebyePole(0.2, tz.Unknown("tau", 0.1 * ps, ps)),
        tz.LorentzPole(tz.Unknown("index", 1.4, 1.8), THz, 1e9),
    ]
    assert model.layers[1][0] == tz.Medium(2.2, poles, name="my_fat")
    maps = tz.imaging.Maps(values={}, errors={}, units={}, status=[["bare"]], model=model)
    tz.save(maps, tmp_path / "maps.h5")
    assert tz.load(tmp_path / "maps.h5").model == model
