"""One grid on several ranks, under a real mpiexec."""

import pickle
import subprocess
import sys
from pathlib import Path

import on_ranks
import pytest
from launch import mpiexec, needs_mpi
from stored import contents, everything

import thzrs as tz
from thzrs.cli import main

pytestmark = pytest.mark.filterwarnings("ignore::thzrs.AccuracyWarning")


def check_bits(found):
    for name, simulation in on_ranks.cases().items():
        expected = contents(simulation.run())
        for count in range(1, 5):
            assert contents(found[0][name, count]) == expected, (name, count)
            assert [found[rank][name, count] for rank in range(1, count)] == [None] * (count - 1)
        for key in (key for key in found[0] if len(key) == 3 and key[0] == name):
            (first, again), result = found[0][key]
            assert again > first, key
            assert contents(result) == expected, key
    single = on_ranks.cases()["dipole"].run(precision="single")
    assert contents(found[0]["single"]) == contents(single)


def check_failures(found):
    expected = {
        "exception": (1, RuntimeError, "ZeroDivisionError: in the user's code"),
        "Ctrl-C": (2, KeyboardInterrupt, ""),
        "argument": (3, tz.InputError, "threads"),
        "memory": (3, tz.InputError, "on each rank"),
        "another simulation": (2, tz.InputError, "is not that of rank 0"),
    }
    for name, (culprit, kind, cause) in expected.items():
        for error in (found[rank][name] for rank in range(4) if rank != culprit):
            assert type(error) is kind, (name, error)
            assert str(error).startswith(f"On rank {culprit}: ")
            assert cause in str(error)
        assert isinstance(found[culprit][name], BaseException)
    assert [type(own["divergence"]) for own in found] == [tz.DivergenceError] * 4
    assert all("cut short" in str(own["damaged"]) for own in found)
    for name in ("full disk", "afterwards"):
        assert contents(found[0][name]) == contents(everything().run())


@needs_mpi
def test_ranks_give_the_bits_of_one_process_and_fail_together(tmp_path):
    job = mpiexec(4, "-m", "mpi4py", on_ranks.__file__, tmp_path)
    assert job.returncode == 0, job.stderr
    found = [pickle.loads((tmp_path / f"{rank}.pickle").read_bytes()) for rank in range(4)]
    check_bits(found)
    check_failures(found)


@needs_mpi
def test_the_command_shares_its_grid_and_reports_once(tmp_path, capsys):
    assert main(["example", "line"]) == 0
    text = capsys.readouterr().out.replace('"5 um"', '"15 um"').partition("[monitors.field]")[0]
    (file := tmp_path / "line.toml").write_text(text, encoding="utf-8")
    job = mpiexec(3, "-m", "thzrs", "simulate", file, "--out", tmp_path / "out")
    assert job.returncode == 0, job.stderr
    assert [job.stdout.count(label) for label in ("Grid", "Ranks  3", "Wrote")] == [1, 1, 1]
    result = tz.load(tmp_path / "out" / "result.h5")
    assert contents(result) == contents(result.simulation.run())

    job = mpiexec(2, "-m", "thzrs", "simulate", file, "--out", file)
    assert job.returncode == 2
    assert job.stderr.count("error: Cannot write into the folder") == 1


@needs_mpi
def test_two_hosts_share_a_grid_over_tcp_and_outlive_a_killed_rank():
    script = Path(__file__).parents[2] / "tools" / "two_hosts.py"
    job = subprocess.run([sys.executable, script], capture_output=True, text=True, check=False)
    if job.returncode == 77:
        pytest.skip(job.stdout)
    assert job.returncode == 0, job.stderr
    assert job.stdout.count("the same bits") == 2


def test_processes_that_cannot_reach_each_other_say_so(tmp_path, monkeypatch, capsys):
    monkeypatch.setenv("PMI_SIZE", "4")
    monkeypatch.setitem(sys.modules, "mpi4py", None)
    assert main(["simulate", "--example", "window", "--out", str(tmp_path)]) == 2
    assert "need mpi4py" in capsys.readouterr().err


def test_what_is_no_communicator_is_refused():
    with pytest.raises(tz.InputError, match=r"comm=MPI\.COMM_WORLD"):
        everything().run(comm=4)
