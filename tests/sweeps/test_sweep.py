import _thread
import dataclasses
import multiprocessing
import pickle
import threading
import time
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import h5py
import pytest
from phantom import BROAD, error
from stored import PULSE, contents, film

import thzrs as tz
from thzrs.fdtd import _running
from thzrs.sweeps import _machine, _store
from thzrs.units import THz, ps, um

FILMS = [film(thickness) for thickness in (200, 20, 90, 45)]
TOO_LARGE = tz.Simulation(
    tz.Scene(tz.Stack([]), x=(-5, 5), y=(-5, 5)), tz.LineSource(PULSE, (0, 0)), dx=5 * um
)


@pytest.fixture
def started(monkeypatch):
    """The threads that were given to each run in this process."""
    given, start = [], _running.start

    def counted(simulation, threads, *others):
        given.append(threads)
        return start(simulation, threads, *others)

    monkeypatch.setattr(_running, "start", counted)
    return given


def same(results, simulations, **options):
    return list(map(contents, results)) == [contents(s.run(**options)) for s in simulations]


def test_results_come_in_order_and_are_those_of_single_runs(capsys):
    results = tz.sweep(iter(FILMS), threads=3, progress=True)
    assert same(results, FILMS)
    assert max(error(result, [0.5 * THz]).max() for result in results) < 1e-2
    assert "/4 runs" in capsys.readouterr().err
    assert tz.sweep([]) == []


def test_a_mapping_gives_a_dict():
    named = {("glass", 2): FILMS[0], "thin": FILMS[1]}
    results = tz.sweep(named, precision="single")
    assert list(results) == list(named)
    assert same(results.values(), named.values(), precision="single")


def test_other_processes_give_the_same_bits_and_their_warnings():
    runs = {
        "fine": FILMS[1],
        "short": film(500, duration=2 * ps),
        "again": film(500, duration=2 * ps),
    }
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        with pytest.warns(tz.AccuracyWarning, match="Run 'short' and 1 more: ") as caught:
            results = tz.sweep(runs, executor=pool)
        assert pool.submit(abs, -1).result() == 1
    assert [each.filename for each in caught if each.category is tz.AccuracyWarning] == [__file__]
    assert same([results["fine"]], [FILMS[1]])


def test_warnings_whose_figures_are_close_are_given_once():
    runs = {end: film(500, duration=end * ps) for end in (1.9, 2.0, 2.1, 1.2)}
    with pytest.warns(tz.AccuracyWarning) as caught:
        results = tz.sweep(runs)
    assert len({result.warnings for result in results.values()}) == 4
    together, apart = (str(each.message) for each in caught)
    assert together.startswith(f"Run 1.9 and 2 more: {results[1.9].warnings[0]} The other runs'")
    assert apart == f"Run 1.2: {results[1.2].warnings[0]}"


def test_a_material_outside_its_band_warns_the_caller_once():
    narrow = tz.Debye(2.0, name="wax", band=(0.1 * THz, 1 * THz))
    runs = [tz.Simulation(tz.Stack([], backing=narrow), tz.PlaneWave(BROAD))] * 3
    with pytest.warns(tz.BandWarning, match="wax") as caught:
        tz.sweep(runs)
    assert sum(each.category is tz.BandWarning for each in caught) == 1


def test_a_failed_run_is_named_and_loses_no_other(tmp_path):
    with pytest.raises(tz.SweepError, match=r"(?s)1 of 3 runs.*Run 'vast'.*needs about") as caught:
        tz.sweep({"a": FILMS[0], "vast": TOO_LARGE, "b": FILMS[1]}, store=tmp_path)
    failed = pickle.loads(pickle.dumps(caught.value))
    assert list(failed.failures) == ["vast"]
    assert failed.results["vast"] is None
    assert same([failed.results["a"], failed.results["b"]], FILMS[:2])
    assert len(list(tmp_path.iterdir())) == 2


def test_an_executor_that_is_shut_down_fails_each_run():
    with ThreadPoolExecutor(1) as pool:
        pass
    with pytest.raises(tz.SweepError, match="after shutdown") as caught:
        tz.sweep(FILMS, executor=pool)
    assert list(caught.value.failures) == [0, 1, 2, 3]


def test_a_store_leaves_only_what_is_missing_to_run(tmp_path, started):
    store = tmp_path / "new" / "store"
    tz.sweep(FILMS[:2], store=store)
    results = tz.sweep(FILMS[::-1], store=store)
    assert len(started) == 4
    renamed = tz.Stack([tz.Layer(tz.Debye(3.8, name="silica"), 20 * um)])
    (found,) = tz.sweep([dataclasses.replace(FILMS[1], structure=renamed)], store=store)
    assert found.simulation.structure.layers[0].material.name == "silica"
    assert len(started) == 4
    tz.sweep([FILMS[1]], store=store, precision="single")
    tz.sweep([film(20.000001)], store=store)
    assert len(started) == 6
    assert same(results, FILMS[::-1])


def test_a_spoilt_file_in_a_store_is_run_again_and_a_newer_one_is_kept(tmp_path):
    tz.sweep(FILMS[:1], store=tmp_path)
    (file,) = tmp_path.iterdir()
    for spoil in (lambda: file.write_bytes(b"\0" * 99), lambda: tz.save(FILMS[1].run(), file)):
        spoil()
        with pytest.warns(tz.ThzrsWarning, match="run again"):
            assert same(tz.sweep(FILMS[:1], store=tmp_path), FILMS[:1])
    with h5py.File(file, "r+") as opened:
        opened.attrs["format_version"] = 99
    with pytest.raises(tz.InputError, match="newer thzrs"):
        tz.sweep(FILMS[:1], store=tmp_path)


def test_a_store_that_fills_up_loses_no_result(tmp_path, monkeypatch):
    def full(*_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(_store, "save", full)
    with pytest.warns(tz.ThzrsWarning, match="2 run.*only in memory"):
        assert same(tz.sweep(FILMS[:2], store=tmp_path), FILMS[:2])


def test_threads_are_not_oversubscribed(started):
    tz.sweep(FILMS[:2], threads=5)
    tz.sweep(FILMS[:1], threads=5)
    with ThreadPoolExecutor(2) as pool:
        tz.sweep(FILMS[:2], executor=pool)
    assert started == [2, 2, 5, 1, 1]
    assert _machine.share(8, 100, 1e6) == (8, 1)
    assert _machine.share(8, 100, 5e9) == (1, 8)


def test_ctrl_c_stops_the_running_simulations_and_keeps_the_finished(tmp_path, started):
    endless = film(2e5, duration=5e-9)

    def press():
        while len(started) < 3 or not list(tmp_path.glob("*.h5")):
            time.sleep(0.01)
        _thread.interrupt_main()

    threading.Thread(target=press, daemon=True).start()
    with pytest.raises(KeyboardInterrupt):
        tz.sweep([FILMS[1], endless, endless, endless], store=tmp_path, threads=2)
    for thread in threading.enumerate():
        if thread.name.startswith("thzrs-sweep"):
            thread.join(5)
            assert not thread.is_alive()
    assert len(started) == 3
    assert same([tz.load(file) for file in tmp_path.glob("*.h5")], [FILMS[1]])


@pytest.mark.parametrize(
    ("simulations", "options", "message"),
    [
        (FILMS[0], {}, "call its run"),
        ({"a": tz.Stack([])}, {}, r"simulations\['a'\] must be a Simulation"),
        (FILMS, {"executor": 4}, "executor must be"),
        (FILMS, {"executor": ThreadPoolExecutor}, "executor must be"),
        (FILMS, {"threads": 0}, "threads must be"),
        (FILMS, {"precision": "half"}, "not known"),
        (FILMS, {"store": __file__}, "it is a file"),
    ],
)
def test_wrong_arguments_are_refused_before_any_run(simulations, options, message, started):
    with pytest.raises(tz.InputError, match=message):
        tz.sweep(simulations, **options)
    assert not started
