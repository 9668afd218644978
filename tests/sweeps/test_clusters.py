import importlib.util
import os
import queue
import shutil
import signal
import subprocess
import sys
import threading
import time
from concurrent.futures import CancelledError, ThreadPoolExecutor

import pytest
from stored import contents, film

import thzrs as tz
from thzrs.sweeps import _dask
from thzrs.units import ps

MPI_SCRIPT = """
import sys
from pathlib import Path

import thzrs as tz
from mpi4py.futures import MPIPoolExecutor

if __name__ == "__main__":
    folder = Path(sys.argv[1])
    runs = {file.stem: tz.load(file) for file in folder.glob("*.in")}
    with MPIPoolExecutor() as pool:
        print(pool.num_workers)
        for name, result in tz.sweep(runs, executor=pool).items():
            tz.save(result, folder / f"{name}.out")
"""


def test_dask_equals_the_local_sweep_also_when_a_worker_is_killed(tmp_path):
    distributed = pytest.importorskip("distributed")
    runs = [film(3000 + 10 * k, duration=600 * ps) for k in range(6)]
    local = list(map(contents, tz.sweep(runs)))
    with (
        distributed.LocalCluster(
            n_workers=2,
            threads_per_worker=1,
            host="127.0.0.1",
            dashboard_address=None,
            scheduler_kwargs={"dashboard_address": "127.0.0.1:0"},
            local_directory=str(tmp_path),
        ) as cluster,
        distributed.Client(cluster) as client,
        ThreadPoolExecutor(1) as caller,
    ):
        assert list(map(contents, tz.sweep(runs[:2], executor=client.get_executor()))) == local[:2]
        address, victim = client.run(os.getpid).popitem()
        sweeping = caller.submit(tz.sweep, runs, executor=client)
        while not any(client.call_stack().get(address, ())):
            assert not sweeping.done()
            time.sleep(0.002)
        os.kill(victim, getattr(signal, "SIGKILL", signal.SIGTERM))
        assert list(map(contents, sweeping.result(120))) == local
        assert address not in client.nthreads()


@pytest.mark.skipif(
    not (shutil.which("mpiexec") and shutil.which("ompi_info")), reason="needs Open MPI"
)
@pytest.mark.skipif(importlib.util.find_spec("mpi4py") is None, reason="needs mpi4py")
def test_mpi_equals_the_local_sweep(tmp_path):
    runs = [film(thickness) for thickness in (20, 45, 90)]
    for k, simulation in enumerate(runs):
        tz.save(simulation, tmp_path / f"{k}.in")
    (script := tmp_path / "script.py").write_text(MPI_SCRIPT)
    local_only = ["--mca", "btl", "self,vader", "--mca", "oob_tcp_if_include", "lo"]
    command = ["mpiexec", "-n", "3", "--oversubscribe", *local_only, sys.executable]
    as_root = {"OMPI_ALLOW_RUN_AS_ROOT": "1", "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1"}
    workers = subprocess.check_output(
        [*command, "-m", "mpi4py.futures", script, tmp_path], env=os.environ | as_root, timeout=120
    )
    assert int(workers) == 2
    for k, simulation in enumerate(runs):
        assert contents(tz.load(tmp_path / f"{k}.out")) == contents(simulation.run())


@pytest.fixture
def client(tmp_path):
    """Of a cluster with one worker, on a thread of this process."""
    distributed = pytest.importorskip("distributed")
    with (
        distributed.LocalCluster(
            n_workers=1,
            threads_per_worker=1,
            processes=False,
            dashboard_address=None,
            scheduler_kwargs={"dashboard_address": "127.0.0.1:0"},
            local_directory=str(tmp_path),
        ) as cluster,
        distributed.Client(cluster) as client,
    ):
        yield client


class OfAnotherVersion:
    def __reduce__(self):
        return importlib.import_module, ("thzrs.moved",)


def failures(sweeping):
    """Those of a sweep, which gets a thread that a hang cannot keep alive."""
    ended = queue.SimpleQueue()

    def call():
        try:
            ended.put(sweeping())
        except tz.SweepError as error:
            ended.put(error.failures)

    threading.Thread(target=call, daemon=True).start()
    return lambda: ended.get(timeout=60)


@pytest.mark.parametrize("wrapped", [False, True])
def test_a_dask_result_that_cannot_be_read_fails_its_run(client, monkeypatch, wrapped):
    monkeypatch.setattr(tz.Simulation, "_run_quietly", lambda *_: OfAnotherVersion())
    executor = client.get_executor() if wrapped else client
    found = failures(lambda: tz.sweep([film(20)], executor=executor))()
    assert "same versions" in str(found[0])


@pytest.mark.parametrize("closing", ["client", "cluster"])
def test_a_dask_sweep_with_no_worker_says_so_and_ends_when_dask_does(client, monkeypatch, closing):
    client.cluster.scale(0)
    while client.nthreads():
        time.sleep(0.01)
    said = queue.SimpleQueue()
    monkeypatch.setattr(_dask, "PATIENCE", 0.0)
    monkeypatch.setattr(_dask.checks, "warn", lambda message, _: said.put(message))
    ended = failures(lambda: tz.sweep([film(20), film(30)], executor=client))
    assert "no worker" in said.get(timeout=60)
    (client if closing == "client" else client.cluster).close()
    assert [type(error) for error in ended().values()] == [CancelledError] * 2
