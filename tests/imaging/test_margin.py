import numpy as np
import pytest
from phantom import TUMOUR, reference

import thzrs as tz
from thzrs.units import THz, mm, ps, um

FAT = tz.materials.get("fat")
PULSE = tz.GaussianPulse.covering(0.4 * THz, 1.5 * THz)
DEPTHS = np.array([0, 0.2, 0.5]) * mm


def layers(depth):
    if depth is None:
        return tz.Stack([], backing=FAT)
    return tz.Stack([tz.Layer(FAT, depth)], backing=TUMOUR)


def exact_contrast(depth):
    """From tmm's r, by Fourier synthesis."""
    time = np.arange(2048) * 0.02 * ps
    f, incident = np.fft.rfftfreq(time.size, time[1])[1:160], PULSE.field(time)
    r = reference(layers(depth), f, 0, "TE") - reference(layers(None), f, 0, "TE")
    echo = np.fft.irfft(np.fft.rfft(incident)[:160] * np.append(0, r.conj()), time.size)
    return np.ptp(echo) / np.ptp(incident)


def test_the_contrast_of_a_flat_tumour_is_that_of_tmm():
    study = tz.imaging.margin_study(
        lambda depth: tz.Simulation(layers(depth), tz.PlaneWave(PULSE)), DEPTHS, threads=1
    )
    assert study.contrast == pytest.approx([exact_contrast(depth) for depth in DEPTHS], rel=5e-3)


def test_a_wide_beam_on_the_phantom_sees_the_same_contrast():
    def build(depth):
        phantom = tz.imaging.breast_phantom(depth=depth, size=(1, 0.3 * mm), skin=0, fat=2 * mm)
        scene = tz.Scene(
            phantom.stack, x=phantom.x, y=(-0.1 * mm, 0.5 * mm), inclusions=phantom.inclusions
        )
        beam = tz.GaussianBeam(PULSE, waist=0.6 * mm)
        return tz.Simulation(scene, beam, dx=4 * um, duration=14 * ps)

    study = tz.imaging.margin_study(build, [0.2 * mm], precision="single", threads=1)
    assert study.contrast == pytest.approx([exact_contrast(0.2 * mm)], rel=0.01)


def test_runs_on_different_clocks_are_refused():
    def build(depth):
        scene = tz.Scene(layers(depth), x=(0, 1 * mm), y=(-0.1 * mm - (depth or 0), 1 * mm))
        return tz.Simulation(scene, tz.PlaneWave(PULSE))

    with pytest.raises(tz.InputError, match="same x, z and least y"):
        tz.imaging.margin_study(build, DEPTHS)
    with pytest.raises(tz.InputError, match="must be a Simulation"):
        tz.imaging.margin_study(layers, DEPTHS)


def test_scans_and_studies_keep_the_warning_about_default_cells():
    def build(depth):
        stack = tz.Stack([tz.Layer(tz.Debye(3.8), 20 * mm)], backing=tz.Debye(1 + (depth or 0)))
        scene = tz.Scene(stack, x=(-1 * mm, 1 * mm), y=(-0.1 * mm, 20.1 * mm))
        beam = tz.GaussianBeam(tz.GaussianPulse.covering(0.1 * THz, 0.3 * THz), waist=0.5 * mm)
        return tz.Simulation(scene, beam, duration=20 * ps)

    for call in (
        lambda: tz.imaging.bscan(build(None), [0], precision="single"),
        lambda: tz.imaging.margin_study(build, [1 * mm], precision="single"),
    ):
        with pytest.warns(tz.AccuracyWarning) as caught:
            call()
        assert any("default cells" in str(warning.message) for warning in caught)
