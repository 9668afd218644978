"""Results belong to the sample, and not to the box around it or to how it is drawn."""

import numpy as np
import pytest
from phantom import AIR, LIGHT, QUARTZ, TUMOUR, WATER, error, reference

import thzrs as tz
from thzrs.units import THz, deg, mm, ps, um

FAT, GOLD = tz.Debye(2.2, 1.5, 1 * ps), tz.Debye(1.0, sigma=4e7)
PULSE, F = tz.GaussianPulse.covering(0.2 * THz, 1 * THz), np.array([0.3, 0.5, 1]) * THz
WAVE, NARROW = tz.PlaneWave(PULSE), (-20 * um, 20 * um)


def response(stack, shapes=(), wave=WAVE, x=NARROW, y=(-20 * um, 0.25 * mm), **settings):
    scene = tz.Scene(stack, x=x, y=y, inclusions=shapes)
    return tz.Simulation(scene, wave, **settings).run().response(F)


@pytest.mark.parametrize("backing", [FAT, QUARTZ], ids=["lossy", "clear"])
def test_plate_in_the_backing_has_the_r_and_t_of_a_layer(backing, within):
    plate = tz.Rectangle(TUMOUR, (-mm, mm), (0.15 * mm, 0.2 * mm))
    found = response(tz.Stack([], backing=backing), [plate])
    stack = tz.Stack([tz.Layer(backing, 0.15 * mm), tz.Layer(TUMOUR, 50 * um)], backing=backing)
    for part, key in (("r", "r"), ("t", "t"), ("transmittance", "T")):
        within(getattr(found, part) - reference(stack, F, 0, "TE", key), 6e-3, part)


@pytest.mark.parametrize("inside", [TUMOUR, AIR], ids=["tumour", "bubble"])
def test_lump_in_a_lossy_backing_makes_no_power(inside):
    lump = tz.Ellipse(inside, (0, 0.17 * mm), (0.25 * mm, 0.06 * mm))
    found = response(tz.Stack([], backing=FAT), [lump], x=(-0.3 * mm, 0.3 * mm))
    assert found.absorptance.min() > 0


def test_air_above_an_edge_changes_nothing(within):
    half, wave = tz.Rectangle(TUMOUR, (0, 5 * mm), (0, 5 * mm)), tz.PlaneWave(PULSE, angle=45 * deg)
    stack, x = tz.Stack([], backing=FAT), (-0.3 * mm, 0.3 * mm)
    low, high = (response(stack, [half], wave, x, (-air, 30 * um)).r for air in (20 * um, 0.4 * mm))
    within(low - high, 3e-3)


def test_scene_that_ends_on_its_last_interface_keeps_its_backing():
    stack = tz.Stack([tz.Layer(QUARTZ, 0.25 * mm)], backing=TUMOUR)
    assert response(stack).r == pytest.approx(reference(stack, F, 0, "TE"), abs=6e-3)


def test_scene_that_ends_above_an_interface_warns_if_its_echo_matters():
    with pytest.warns(tz.AccuracyWarning, match="interface at 300 µm is left out"):
        response(tz.Stack([tz.Layer(QUARTZ, 0.3 * mm)], backing=TUMOUR))
    opaque = tz.Stack([tz.Layer(WATER, 3 * mm)])
    assert response(opaque).r == pytest.approx(reference(opaque, F, 0, "TE"), abs=6e-3)


def test_inclusion_outside_the_scene_is_reported():
    with pytest.warns(tz.AccuracyWarning, match="1 inclusion.* wholly outside.*number 0"):
        response(tz.Stack([]), [tz.Circle(TUMOUR, (0, 2 * mm), 0.1 * mm)])


def test_phase_of_a_map_is_zero_at_the_origin_wherever_the_scene_lies():
    scene = tz.Scene(tz.Stack([]), x=(0.2 * mm, 0.4 * mm), y=NARROW)
    wave, monitors = tz.PlaneWave(PULSE, angle=30 * deg), {"m": tz.FieldMap(THz, y=0)}
    found = tz.Simulation(scene, wave, monitors=monitors).run()["m"]
    assert found["Ez"][0, 0] == pytest.approx(np.exp(1j * np.pi * THz / LIGHT * found.x), abs=5e-3)


def test_plate_gets_the_same_default_cells_as_a_layer_and_as_a_shape():
    silicon, extent = tz.Debye(11.7), {"x": NARROW, "y": (-10 * um, 0.52 * mm)}
    plate = tz.Rectangle(silicon, (-mm, mm), (0, 0.5 * mm))
    drawn = tz.Scene(tz.Stack([], backing=FAT), **extent, inclusions=[plate])
    layered = tz.Scene(tz.Stack([tz.Layer(silicon, 0.5 * mm)], backing=FAT), **extent)
    first, second = (tz.Simulation(scene, WAVE).plan().dx for scene in (drawn, layered))
    assert first == second < LIGHT / THz / 3.42 / 40


def test_response_says_how_far_off_given_cells_put_it():
    stack = tz.Stack([tz.Layer(tz.Debye(11.7), 0.24 * mm)])
    with pytest.warns(tz.AccuracyWarning, match="r may be off by") as said:
        found = response(stack, dx=10 * um).r
    claimed = float(str(said[0].message).split("off by ")[1].split()[0])
    assert claimed == pytest.approx(np.abs(found - reference(stack, F, 0, "TE")).max(), abs=0.01)


def coated(thickness, polarization):
    shapes = [tz.Circle(WATER, (0, 0), 50 * um + thickness), tz.Circle(QUARTZ, (0, 0), 50 * um)]
    scene = tz.Scene(tz.Stack([]), x=(-7e-5, 7e-5), y=(-7e-5, 7e-5), inclusions=shapes)
    return tz.Simulation(scene, tz.PlaneWave(PULSE, polarization=polarization))


def test_curved_film_in_tm_is_resolved_or_warned_of():
    assert coated(5 * um, "TM").plan().dx < 2.5 * um < coated(5 * um, "TE").plan().dx
    assert not coated(5 * um, "TM").run().warnings
    assert not coated(0.3 * um, "TE").run().warnings
    with pytest.warns(tz.AccuracyWarning, match=r"only about (29\d|30\d) nm thick"):
        coated(0.3 * um, "TM").run()


@pytest.mark.parametrize("polarization", ["TE", "TM"])
def test_flat_metal_costs_no_finer_cells(polarization, within):
    wave, depth = tz.PlaneWave(PULSE, angle=30 * deg, polarization=polarization), 21.37 * um
    scenes = [
        tz.Scene(tz.Stack([tz.Layer(TUMOUR, depth)], backing=under), x=NARROW, y=(-1e-5, 4e-5))
        for under in (GOLD, TUMOUR)
    ]
    mirror, plain = (tz.Simulation(scene, wave) for scene in scenes)
    assert mirror.plan().dx > 0.7 * plain.plan().dx
    within(error(mirror.run(), F), 6e-3)


def test_t_through_an_opaque_layer_is_right_or_warned_of():
    stack, f = tz.Stack([tz.Layer(TUMOUR, 1.2 * mm)]), np.array([0.2, 0.3, 0.6]) * THz
    wave = tz.PlaneWave(tz.GaussianPulse.covering(0.2 * THz, 2 * THz))
    result = tz.Simulation(stack, wave).run()
    assert result.response(f).t / reference(stack, f, 0, "TE", "t") == pytest.approx(1, abs=0.05)
    with pytest.warns(tz.AccuracyWarning, match="noise floor"):
        assert abs(result.response(2 * THz).t) < 1e-12


def test_beam_that_is_clipped_at_one_frequency_says_so_there():
    beam = tz.GaussianBeam(PULSE, waist=0.3 * mm)
    scene = tz.Scene(tz.Stack([], backing=FAT), x=(-2 * mm, 2 * mm), y=(-mm, 40 * um))
    result = tz.Simulation(scene, beam, dx=20 * um).run(precision="single")
    assert abs(result.response(0.6 * THz).r / reference(scene.stack, [0.6 * THz], 0, "TE")) < 1.1
    with pytest.warns(tz.AccuracyWarning, match="only rough.*200 GHz"):
        result.response(0.2 * THz)


def test_duration_that_ends_before_a_lump_has_answered_is_reported():
    lump = tz.Circle(TUMOUR, (0, 1.5 * mm), 40 * um)
    with pytest.warns(tz.AccuracyWarning, match="may lack a late echo"):
        response(tz.Stack([]), [lump], x=(-6e-5, 6e-5), y=(-2e-5, 1.6 * mm), duration=8 * ps)


@pytest.mark.parametrize("flat", [True, False], ids=["stack", "scene"])
def test_given_cells_that_move_a_metal_s_face_say_so(flat):
    stack = tz.Stack([tz.Layer(QUARTZ, 22 * um)], backing=GOLD)
    structure = stack if flat else tz.Scene(stack, x=NARROW, y=(-10 * um, 40 * um))
    with pytest.warns(tz.AccuracyWarning, match="moves its face to a node"):
        tz.Simulation(structure, WAVE, dx=5 * um).run()
    assert error(tz.Simulation(structure, WAVE, dx=4.4 * um).run(), F).max() < 6e-3


def test_metal_shape_of_few_cells_says_that_its_loss_is_rough():
    rod, monitors = tz.Circle(GOLD, (0, 0), 12 * um), {"cs": tz.CrossSections(F)}
    scene = tz.Scene(tz.Stack([]), x=NARROW, y=NARROW, inclusions=[rod])
    with pytest.warns(tz.AccuracyWarning, match="power that it absorbs can be several times off"):
        tz.Simulation(scene, WAVE, dx=1.5 * um, monitors=monitors).run()


def test_map_of_a_clipped_beam_says_so():
    scene = tz.Scene(tz.Stack([]), x=(-mm, mm), y=(-0.4 * mm, 40 * um))
    beam = tz.GaussianBeam(tz.GaussianPulse.covering(0.4 * THz, 1.2 * THz), waist=0.3 * mm)
    low, high = ({"map": tz.FieldMap(f, x=0, y=0)} for f in (0.3 * THz, THz))
    found = tz.Simulation(scene, beam, monitors=high).run()["map"]["Ez"]
    assert found == pytest.approx(1, abs=0.01)
    with pytest.warns(tz.AccuracyWarning, match="field maps and flux there are off"):
        tz.Simulation(scene, beam, monitors=low).run()
