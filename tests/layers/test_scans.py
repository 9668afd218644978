import _thread
import dataclasses
import threading
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

import numpy as np
import pytest
from extraction import lab
from layers import specimen
from layers.specimen import MARGIN, MODEL, TISSUE, covered, wet

import thzrs as tz
from thzrs.imaging import _invert
from thzrs.units import mm, ps, um

real = pytest.mark.skipif(not lab.has_real_pulses(), reason="THZRS_TEST_DATA is not set")
PULSES = [("clean", 0, "TE"), ("rough", 30, "TM")]
PULSES += [pytest.param(name, 15, "TE", marks=real) for name in lab.REAL]


def assert_mapped(scan, maps, tolerances=(2 * um, 0.02)):
    bare = np.isnan(scan.margin)
    assert np.array_equal(maps.status, np.where(bare, "bare", "ok"))
    assert np.isnan(maps["margin"][bare]).all()
    for (off, _), tolerance in zip(scan.errors(maps), tolerances, strict=True):
        assert np.quantile(abs(off), 0.95) < tolerance
        assert abs(off).max() < 3 * tolerance


@pytest.fixture(scope="module")
def small():
    return specimen.scan("clean", (8, 5))


@pytest.mark.parametrize(("pulse", "angle", "polarization"), PULSES)
def test_a_scan_is_mapped_within_errors_that_are_true(pulse, angle, polarization):
    scan = specimen.scan(pulse, (16, 12), angle=angle, polarization=polarization)
    maps = tz.imaging.invert(scan.image, MODEL, **scan.setup)
    assert_mapped(scan, maps)
    for off, error in scan.errors(maps):
        assert np.mean(abs(off) < 2 * error) >= 0.85
        assert np.std(off / error) > 0.7


@pytest.mark.parametrize("pulse", ["clean", "rough"])
def test_bare_pixels_stand_in_for_a_reference_on_a_wedged_window(pulse):
    scan = specimen.scan(pulse, (10, 8), warp=25)
    maps = tz.imaging.invert(dataclasses.replace(scan.image, reference=None), MODEL, **scan.setup)
    assert_mapped(scan, maps)
    assert np.ptp(maps.drift["shift"]) == pytest.approx(50 * um, rel=0.1)
    assert "bare window" in maps.notes[0]


def test_a_scan_with_no_reference_and_no_bare_pixel_is_refused(small):
    field = small.image.field[~np.isnan(small.margin)][:, None]
    with pytest.raises(tz.InputError, match="Give reference="):
        tz.imaging.invert(tz.TraceImage("covered", small.image.time, field), MODEL, **small.setup)


def test_dead_pixels_are_marked_and_spoil_no_other(small):
    field = small.image.field.copy()
    noise = np.random.default_rng(0).normal(0, 1e-3, field.shape[2])
    field[0, 0], field[1, 0, 500], field[2, 0], field[3, 0], field[4, 0] = (
        0,
        np.nan,
        noise,
        7,
        1e300,
    )
    maps = tz.imaging.invert(dataclasses.replace(small.image, field=field), MODEL, **small.setup)
    assert (maps.cause[:5, 0] == "dead").all()
    assert np.isnan(maps["margin"][:5, 0]).all()
    assert maps["margin"][:, 1:] == pytest.approx(small.margin[:, 1:], abs=2 * um, nan_ok=True)


@pytest.mark.parametrize("pulse", ["rough", *(pytest.param(k, marks=real) for k in lab.REAL)])
def test_deep_fat_invents_no_tumour(pulse):
    scan = specimen.scan(pulse, (10, 6), below=lambda *_: ([lab.FAT], []))
    maps = tz.imaging.invert(scan.image, MODEL, **scan.setup)
    inside = ~np.isnan(scan.margin)
    assert (maps.cause[inside] == "out of reach").all()
    assert np.isnan([maps["margin"], maps["water"]]).all()
    assert (maps.at_least["margin"][inside] > 1.2 * mm).all()


def test_an_echo_at_the_end_of_the_record_is_out_of_reach_and_never_misread():
    scan = specimen.scan("clean", (16, 8), end=36)
    maps = tz.imaging.invert(scan.image, MODEL, **scan.setup)
    ok, deep = maps.status == "ok", maps.cause == "out of reach"
    assert ok[scan.margin < 250 * um].all()
    assert abs(maps["margin"] - scan.margin)[ok].max() < 3 * um
    assert deep[scan.margin > 700 * um].all()
    assert (maps.at_least["margin"] < scan.margin + 3 * um)[deep].all()


def test_an_index_that_is_slightly_off_is_not_taken_for_the_focus():
    denser = lab.relaxing(2.35 * 1.03**2, (0.45, 0.35))
    scan = specimen.scan("rough", (8, 6), below=lambda d, v: ([denser, wet(v)], [d]), db=45)
    with pytest.warns(tz.AccuracyWarning, match="first layer's index|does not fit"):
        tz.imaging.invert(scan.image, MODEL, **scan.setup)


def test_gaps_of_air_under_part_of_a_specimen_are_found():
    def lifted(margin, share):
        gap = max(0.0, 1000 * (share - 0.75))
        return [lab.AIR, lab.FAT, wet(share)], [gap, margin]

    scan = specimen.scan("clean", (10, 8), below=lifted)
    maps = tz.imaging.invert(scan.image, MODEL, **scan.setup)
    assert_mapped(scan, maps)
    wide = (scan.water > 0.755) & ~np.isnan(scan.margin)
    assert maps.drift["air gap"][wide] / um == pytest.approx(
        1000 * (scan.water[wide] - 0.75), abs=2
    )


@pytest.mark.parametrize(
    ("below", "fat"),
    [
        (covered, tz.Debye(2.35 * 1.05**2, 0.45 * 1.05**2, 0.35 * ps)),
        (lambda d, share: ([wet(0.3), lab.FAT, wet(share)], [30, d]), specimen.FAT),
    ],
    ids=["wrong index", "missing layer"],
)
@pytest.mark.parametrize("pulse", ["clean", "rough"])
def test_a_wrong_model_fits_poorly_or_its_errors_cover_the_truth(below, fat, pulse):
    scan = specimen.scan(pulse, (8, 6), below=below)
    with pytest.warns(tz.AccuracyWarning, match="does not fit"):
        maps = tz.imaging.invert(
            scan.image, tz.LayerModel([(fat, MARGIN)], MODEL.backing), **scan.setup
        )
    trusted = (maps.status == "ok") & (scan.margin > 100 * um)
    assert (abs(maps["margin"] - scan.margin) < 3 * maps.errors["margin"])[trusted].all()


def test_no_result_depends_on_the_pieces_the_threads_or_an_executor(small, monkeypatch):
    whole = tz.imaging.invert(small.image, MODEL, **small.setup)
    monkeypatch.setattr(_invert, "_PIECE", 3 * small.image.time.size)
    assert tz.imaging.invert(small.image, MODEL, threads=1, progress=True, **small.setup) == whole
    with ProcessPoolExecutor(1, get_context("spawn")) as executor:
        assert tz.imaging.invert(small.image, MODEL, executor=executor, **small.setup) == whole


def test_ctrl_c_stops_the_fit_of_a_piece(small, monkeypatch):
    fit = _invert._Job.__call__

    def interrupted(job, piece, inversion):
        many = np.tile(piece, (500, 1, 1))
        threading.Timer(0.2, _thread.interrupt_main).start()
        fit(job, many, inversion)
        pytest.fail("the piece was finished")

    monkeypatch.setattr(_invert._Job, "__call__", interrupted)
    with pytest.raises(KeyboardInterrupt):
        tz.imaging.invert(small.image, MODEL, threads=1, **small.setup)


@pytest.mark.filterwarnings("ignore::thzrs.AccuracyWarning")
def test_an_fdtd_scan_gives_the_margin_above_its_tumour():
    tumour = tz.Ellipse(
        TISSUE.material(0.7, band=(2e11, 3e12)), (0, 0.5 * mm), (1.5 * mm, 0.2 * mm)
    )
    maps = tz.imaging.invert(specimen.simulated(tumour, [0]).to_image(), MODEL)
    assert maps["margin"][0, 0] == pytest.approx(0.3 * mm, abs=10 * um)
    assert maps["water"][0, 0] == pytest.approx(0.7, abs=0.08)


@pytest.mark.parametrize(
    ("pulse", "true", "stated"),
    [("rough", "TE", "TM"), ("rough", "TM", "TE"), pytest.param("toptica", "TM", "TE", marks=real)],
)
def test_a_scan_in_the_other_polarization_is_noticed(pulse, true, stated):
    scan = specimen.scan(pulse, (10, 6), angle=30, polarization=true)
    with pytest.warns(tz.AccuracyWarning, match=f"fits {true} better than the stated {stated}"):
        tz.imaging.invert(scan.image, MODEL, **scan.setup | {"polarization": stated})


@pytest.fixture
def silicon(monkeypatch):
    """The window through which scans are then made. It hardly shows the angle in its delay."""
    monkeypatch.setattr(specimen, "Z_CUT", lambda f: np.full_like(f, 3.4175**2, complex))
    return tz.Layer(tz.Debye(3.4175**2), 2 * mm)


@pytest.mark.parametrize(("angle", "polarization"), [(20, "TE"), (25, "TM"), (35, "TM")])
def test_a_forgotten_angle_is_noticed_behind_silicon(angle, polarization, silicon):
    scan = specimen.scan("clean", (10, 6), angle=angle, polarization=polarization, warp=1, end=70)
    with pytest.warns(tz.AccuracyWarning) as given:
        tz.imaging.invert(scan.image, MODEL, window=silicon)
    assert any(f"fits 25°, {polarization} better than 0°" in str(each.message) for each in given)


def test_a_rounded_time_step_is_named():
    scan = specimen.scan("rough", (4, 3))
    rounded = dataclasses.replace(scan.image, time=scan.image.time * 0.998)
    with pytest.warns(tz.AccuracyWarning) as given:
        tz.imaging.invert(rounded, MODEL, **scan.setup)
    assert any("step is 49.9 fs, and the reference's 50 fs" in str(e.message) for e in given)


def test_a_reference_that_may_not_be_bare_is_blamed_for_poor_fits(silicon):
    scan = specimen.scan("clean", (12, 1), warp=1, end=70)
    covered = scan.image.field[~np.isnan(scan.margin)][:, None]
    image = tz.TraceImage("all tissue", scan.image.time, covered)
    with pytest.warns(tz.AccuracyWarning) as given:
        tz.imaging.invert(image, MODEL, **scan.setup | {"window": silicon})
    assert any("If no pixel is bare" in str(each.message) for each in given)
