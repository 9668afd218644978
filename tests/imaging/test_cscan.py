"""Scans of a round beam, and the runs that their symmetry saves."""

import dataclasses
import pickle

import numpy as np
import pytest

import thzrs as tz
from thzrs.cli import main
from thzrs.imaging import raster_runs
from thzrs.imaging._spokes import Spokes
from thzrs.units import THz, deg, mm, ps, um

GLASS, DENSE, OTHER = tz.Debye(2.25), tz.Debye(4), tz.Debye(3)
BARE = tz.Stack([], backing=GLASS)
PULSE = tz.GaussianPulse.covering(0.4 * THz, 1.6 * THz)
BEAM = tz.GaussianBeam(PULSE, waist=0.25 * mm)
OBLIQUE = dataclasses.replace(BEAM, angle=20 * deg)
CROSSED = dataclasses.replace(BEAM, receiver=tz.Receiver(polarization="TM"))
ASIDE = dataclasses.replace(BEAM, receiver=tz.Receiver(focus=(0, 0, 0.1 * mm)))
FIVE, DEPTH = np.linspace(-0.4, 0.4, 5) * mm, (21 * um, 83 * um)


def lit(inclusions, beam=BEAM, half=2 * mm, **settings):
    extent = {"x": (-half, half), "y": (-20 * um, 0.12 * mm), "z": (-half, half)}
    scene = tz.Scene(BARE, **extent, inclusions=inclusions)
    return tz.Simulation(scene, beam, dx=20 * um, **settings)


def sketch(run):
    """A stand-in for a run's trace: its materials, weighted by a spot with the beam's symmetry."""
    beam, offsets = run.source, np.linspace(-0.55, 0.55, 56) * mm
    x, z = np.meshgrid(offsets / beam.waist, offsets / beam.waist)
    spot = np.exp(-2 * (x**2 + z**2))
    if beam.receiver is not None:
        spot *= x * z if beam.receiver.polarization else 1 + z
    else:
        spot *= 1 + 0.3 * x**2 + beam.angle * x
    places = beam.focus[0] + offsets, [35 * um, 60 * um], beam.focus[2] + offsets
    palette, found = run.structure._materials_on(*places)
    eps = np.array([medium.eps_inf - GLASS.eps_inf for medium in palette])[found]
    return np.einsum("zyx,zx->y", eps, spot) / np.abs(spot).sum()


def sketched(simulation, x=FIVE, z=FIVE, **options):
    runs = raster_runs(simulation, x, z, 1.2 * mm, **options)
    traces = np.array(list(map(sketch, runs.simulations.values())))
    return len(traces), runs.pixels(traces)


def box(x, z, material=DENSE):
    return tz.Box(material, np.multiply(x, mm), DEPTH, np.multiply(z, mm))


SQUARE = box((-0.203, 0.203), (-0.203, 0.203))
BALLS = [tz.Sphere(DENSE, (x * mm, 50 * um, 0), 45 * um) for x in (-0.153, 0.153)]
LABELS = np.array([[[1, 0, 0]], [[1, 1, 0]], [[1, 0, 0]]])
HILL = 20 * um + 15 * um * np.array([[3, 3, 4], [1, 0, 1], [2, 2, 2]])
SPAN = (-0.307 * mm, 0.307 * mm)


@pytest.mark.parametrize(
    ("inclusions", "beam", "count"),
    [
        ([], OBLIQUE, 1),
        ([box((-2, 2), (-2, 2))], OBLIQUE, 1),
        ([box((1.5, 1.7), (0, 1))], BEAM, 1),
        ([tz.Circle(DENSE, (0, 50 * um), 45 * um)], BEAM, 3),
        ([tz.Circle(DENSE, (0, 50 * um), 45 * um)], OBLIQUE, 5),
        ([tz.Cylinder(DENSE, (0, 50 * um, 0), 45 * um, 4 * mm, axis="x")], OBLIQUE, 3),
        ([tz.Polygon(DENSE, [(-0.2 * mm, 0), (0.2 * mm, 0), (0.2 * mm, 0.1 * mm)])], BEAM, 5),
        ([SQUARE], BEAM, 9),
        ([SQUARE], CROSSED, 9),
        ([SQUARE], OBLIQUE, 15),
        ([SQUARE], ASIDE, 15),
        (BALLS, BEAM, 9),
        ([BALLS[0], dataclasses.replace(BALLS[1], material=OTHER)], BEAM, 15),
        ([box((-0.203, 0.051), (-1.5, 1.5)), box((-0.051, 0.203), (-1.5, 1.5), OTHER)], BEAM, 5),
        ([tz.Ellipsoid(DENSE, (0, 50 * um, 0), (0.3 * mm, 50 * um, 0.1 * mm))], BEAM, 9),
        ([tz.Ellipsoid(DENSE, (0, 50 * um, 0), (0.3 * mm, 50 * um, 90 * um), azimuth=1)], BEAM, 13),
        ([tz.Cylinder(DENSE, (0, 50 * um, 0), 45 * um, 0.5 * mm, axis=(1, 0, 2))], CROSSED, 13),
        ([tz.LabelVolume(LABELS, {0: None, 1: DENSE}, SPAN, DEPTH, SPAN)], BEAM, 15),
        ([tz.HeightMap(DENSE, SPAN, HILL, SPAN)], BEAM, 25),
        ([tz.HeightMap(DENSE, SPAN, HILL[1:], SPAN)], BEAM, 15),
    ],
)
def test_pixels_share_a_run_only_where_they_see_the_same(inclusions, beam, count):
    simulation = lit(inclusions, beam)
    used, pixels = sketched(simulation)
    whole = [
        sketch(dataclasses.replace(simulation, source=beam._moved(x, z)))
        for x in FIVE
        for z in FIVE
    ]
    assert pixels == pytest.approx(np.array(whole), abs=1e-9)
    assert used == count


@pytest.mark.parametrize("beam", [BEAM, CROSSED], ids=["parallel", "crossed"])
def test_round_scene_is_imaged_from_its_radii_with_the_detail_of_a_point(beam, within):
    def point(x, z):
        """How a point at (0.1 mm, −0.05 mm) looks to polarized optics."""
        x, z = (x - 0.1 * mm) / beam.waist, (z + 0.05 * mm) / beam.waist
        return np.exp(-2 * (x**2 + z**2)) * (4 * x * z if beam.receiver else 1 + x**2 - z**2)

    x, z = np.linspace(-0.5, 0.5, 41) * mm, np.linspace(-0.3, 0.6, 31) * mm
    ball = tz.Sphere(DENSE, (0.1 * mm, 50 * um, -0.05 * mm), 20 * um)
    runs = raster_runs(lit([box((-2, 2), (-2, 2), OTHER), ball], beam), x, z, 3 * mm)
    assert len(runs.simulations) <= 25
    for run in runs.simulations.values():
        layer = run.structure.inclusions[0]
        assert (layer.x, layer.z) == (run.structure.x, run.structure.z)
    traces = np.array([[point(*run.source.focus[::2])] for run in runs.simulations.values()])
    within(runs.pixels(traces).reshape(41, 31) - point(x[:, None], z), 2e-3)


def small(inclusions, beam=BEAM, stack=BARE):
    side = (-0.7 * mm, 0.7 * mm)
    scene = tz.Scene(stack, x=side, y=(-20 * um, 0.16 * mm), z=side, inclusions=inclusions)
    return tz.Simulation(scene, beam, dx=20 * um, pml_cells=6, decay=1e-4)


@pytest.mark.filterwarnings("ignore:.*dx = 20")
@pytest.mark.parametrize("beam", [BEAM, CROSSED], ids=["parallel", "crossed"])
def test_pixel_from_the_radii_of_a_disc_is_that_of_a_run_there(beam, within):
    def spectrum(place):
        result = small([disc], beam._moved(*place)).run(precision="single")
        return result.reflected.spectrum([0.7 * THz]) / result.incident.spectrum(0.7 * THz)

    disc, pixel = tz.Cylinder(DENSE, (0, 40 * um, 0), 0.15 * mm, 80 * um), (-0.16 * mm, 0.08 * mm)
    spokes = Spokes((0, 0), [pixel], beam)
    on_spokes = np.array(list(map(spectrum, spokes.places)))
    # What the polarization does to the image.
    effect = np.abs(on_spokes[0] - (0 if beam.receiver else on_spokes[1]))
    within((spokes.pixels(on_spokes) - spectrum(pixel)) / effect, 0.03)


LAYERS = """
    version = 3
    [materials]
    glass = { eps_inf = 2.25 }
    dense = { eps_inf = 4 }
    [stack]
    layers = [{ material = "glass", thickness = "0.14 mm" }]
    backing = "dense"
    [scene]
    x = ["-2 mm", "2 mm"]
    y = ["-20 um", "0.16 mm"]
    z = ["-2 mm", "2 mm"]
    [source]
    kind = "gaussian_beam"
    pulse = { band = ["0.4 THz", "1.2 THz"] }
    waist = "0.4 mm"
    [simulation]
    dx = "20 um"
    pml_cells = 6
    decay = 1e-4
    [scan]
    x = ["-1 mm", "1 mm"]
    z = ["0 mm", "1 mm"]
    step = "1 mm"
    width = "1.7 mm"
"""


@pytest.fixture(scope="module")
def written(tmp_path_factory):
    folder = tmp_path_factory.mktemp("scan")
    (folder / "s.toml").write_text(LAYERS)
    assert (
        main(["scan", str(folder / "s.toml"), "--out", str(folder), "--precision", "single"]) == 0
    )
    return folder


def test_command_writes_a_row_of_features_for_each_pixel(written):
    table = np.loadtxt(written / "features.csv", delimiter=",", skiprows=1)
    assert table[:, :2].tolist() == [[x, z] for x in (-1, 0, 1) for z in (0, 1)]
    assert (written / "scan.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.filterwarnings("ignore:The model does not fit")  # a beam is no plane wave
@pytest.mark.parametrize("kept", ["reference kind", "description"])
def test_scan_from_its_file_inverts_to_the_layer_that_was_simulated(kept, written):
    (image,) = tz.read_images(written / "scan.thz")
    # A user may describe it anew, and older files have only their description.
    metadata = {"description": "Mine.", kept: image.metadata[kept]}
    image = dataclasses.replace(image, metadata=metadata)
    model = tz.LayerModel([(GLASS, tz.Unknown("depth", 0, 0.5 * mm))], backing=DENSE)
    maps = tz.imaging.invert(image, model)
    assert maps["depth"] / um == pytest.approx(np.full((3, 2), 140), abs=4)
    assert maps.y / mm == pytest.approx([0, 1])


def test_extraction_knows_that_a_simulated_reference_is_no_echo():
    incident = PULSE.trace(duration=20 * ps)
    echo = tz.Stack([], backing=DENSE).reflected(incident)
    scan = tz.imaging.BScan(x=[0], time=echo.time, field=[echo.field], incident=incident.field)
    cube = tz.imaging.extract(scan.to_image(), band=(0.5 * THz, 1.2 * THz), shift=0)
    assert cube.n == pytest.approx(2, rel=0.01)


FLAT = tz.Simulation(tz.Scene(BARE, x=(-mm, mm), y=(-20 * um, 20 * um)), BEAM)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: tz.imaging.cscan(FLAT, [0], [0]), "range of z, or use bscan"),
        (lambda: tz.imaging.cscan(lit([]), [0], [0, 3 * mm]), "z = 3 mm the beam misses"),
        (lambda: tz.imaging.cscan(lit([]), [0], [mm, 0]), "z must rise"),
        (lambda: tz.imaging.cscan(lit([]), *[np.arange(600) * um] * 2), "limit of 250000"),
        (lambda: tz.imaging.cscan(lit([]), [0], [0], symmetry="z"), "symmetry"),
        (lambda: tz.imaging.cscan(lit([], tz.PlaneWave(PULSE)), [0], [0]), "GaussianBeam"),
    ],
)
def test_bad_input_is_explained(call, message):
    with pytest.raises(tz.InputError, match=message):
        call()


@pytest.mark.filterwarnings("ignore::thzrs.AccuracyWarning")
def test_scan_in_transmission_is_not_read_as_a_reflection():
    film = tz.Stack([tz.Layer(GLASS, 100 * um)])
    scene = tz.Scene(film, x=(-2 * mm, 2 * mm), y=(-20 * um, 120 * um))
    beam = tz.GaussianBeam(PULSE, waist=0.6 * mm, receiver=tz.Receiver(mode="transmission"))
    scan = tz.imaging.bscan(tz.Simulation(scene, beam, dx=10 * um, duration=15 * ps), [0])
    image = pickle.loads(pickle.dumps(scan)).to_image()
    assert image.metadata["mode"] == "THz-TDS/Transmission"
    model = tz.LayerModel([(GLASS, tz.Unknown("d", 20 * um, 300 * um))])
    for read in (tz.imaging.extract, lambda image: tz.imaging.invert(image, model)):
        with pytest.raises(tz.InputError, match=r'simulated in transmission.*mode="transmission"'):
            read(image)
    found = tz.imaging.invert(image, model, mode="transmission")["d"]
    assert found == pytest.approx(100 * um, rel=0.02)
