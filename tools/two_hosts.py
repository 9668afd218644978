"""Run one grid on two test hosts over TCP, kill a rank, and resume on another number of ranks.

The hosts are network namespaces on this machine, joined to each other and to nothing else. It needs
Linux, root, Open MPI and mpi4py, and it removes all that it makes.
"""

import argparse
import contextlib
import json
import os
import pickle
import shlex
import signal
import subprocess
import sys
import tempfile
import time
import warnings
from collections.abc import Iterator
from pathlib import Path

import thzrs as tz
from thzrs.units import THz, ps, um

# A range that is set aside for examples. It exists only inside the two namespaces.
SUBNET, ADDRESSES = "192.0.2.0/24", ("192.0.2.1", "192.0.2.2")
HOSTS = {address: f"thzrs-{os.getpid()}-{k}" for k, address in enumerate(ADDRESSES)}
PATIENCE = 600
UNAVAILABLE = 77


def simulation() -> tz.Simulation:
    stack = tz.Stack([tz.Layer(tz.materials.get("water"), 40 * um)])
    tumour = tz.Sphere(tz.materials.get("tumour"), (17 * um, 45 * um, -12 * um), 33 * um)
    extent = {"x": (-90 * um, 110 * um), "y": (-40 * um, 90 * um), "z": (-130 * um, 140 * um)}
    monitors = {"probe": tz.Probe((0, -20 * um, 5 * um)), "map": tz.FieldMap(1 * THz, y=20 * um)}
    return tz.Simulation(
        tz.Scene(stack, **extent, inclusions=[tumour]),
        tz.PlaneWave(tz.GaussianPulse.covering(0.5 * THz, 2 * THz), angle=0.2),
        dx=8 * um,
        duration=10 * ps,
        pml_cells=6,
        monitors=monitors,
    )


def bits(result: tz.Result) -> list[bytes]:
    arrays = [result.reflected.field, result.transmitted.field, result["map"].absorbed]
    arrays += [*result["probe"].fields.values(), *result["map"].fields.values()]
    return [array.tobytes() for array in arrays]


def rank(folder: Path) -> None:
    from mpi4py import MPI

    (folder / f"{MPI.COMM_WORLD.rank}.pid").write_text(str(os.getpid()))
    names = MPI.COMM_WORLD.gather(MPI.Get_processor_name())
    result = simulation().run(
        comm=MPI.COMM_WORLD, threads=1, checkpoint=folder / "checkpoint", checkpoint_interval=0
    )
    if result is not None:
        (folder / "result").write_bytes(pickle.dumps((names, bits(result))))


def ip(*words: str) -> str:
    return subprocess.run(["ip", *words], check=True, capture_output=True, text=True).stdout


@contextlib.contextmanager
def namespaces() -> Iterator[None]:
    def remove(name: str) -> None:
        for pid in ip("netns", "pids", name).split():
            with contextlib.suppress(ProcessLookupError):
                os.kill(int(pid), signal.SIGKILL)
        ip("netns", "delete", name)

    with contextlib.ExitStack() as made:
        try:
            for name in HOSTS.values():
                ip("netns", "add", name)
                made.callback(remove, name)
            first, second = HOSTS.values()
            ip("-n", first, "link", "add", "wire", "type", "veth", "peer", "wire", "netns", second)
        except (OSError, subprocess.CalledProcessError) as error:
            print(f"The test hosts cannot be made here ({error}). It needs root and iproute2.")
            sys.exit(UNAVAILABLE)
        for address, name in HOSTS.items():
            ip("-n", name, "address", "add", f"{address}/24", "dev", "wire")
            for link in ("lo", "wire"):
                ip("-n", name, "link", "set", link, "up")
        yield


def megabytes_on_the_wire() -> float:
    [link] = json.loads(ip("-n", HOSTS[ADDRESSES[0]], "-s", "-j", "link", "show", "wire"))
    return sum(link["stats64"][way]["bytes"] for way in ("rx", "tx")) / 1e6


def start(folder: Path, slots: tuple[int, int]) -> subprocess.Popen[str]:
    """mpiexec on the first host, with a script in the place of ssh."""
    agent = folder / "on-host"
    cases = " ".join(f"{address}) name={name};;" for address, name in HOSTS.items())
    agent.write_text(
        f'#!/bin/sh\ncase "$1" in {cases} *) exit 1;; esac\nshift\n'
        'exec ip netns exec "$name" unshare --uts sh -c "hostname $name; $*"\n'
    )
    agent.chmod(0o700)
    settings = {"plm_rsh_agent": agent, "pml": "ob1", "btl": "tcp,self", "mpi_yield_when_idle": 1}
    settings |= {"btl_tcp_if_include": SUBNET, "oob_tcp_if_include": SUBNET}
    command = ["mpiexec", "--allow-run-as-root", "--bind-to", "none", "--timeout", PATIENCE]
    command += [word for pair in settings.items() for word in ("--mca", *pair)]
    command += ["--host", ",".join(f"{a}:{n}" for a, n in zip(ADDRESSES, slots, strict=True))]
    command += ["-n", sum(slots), sys.executable, Path(__file__).resolve(), "--rank", folder]
    words = [str(agent), ADDRESSES[0], shlex.join(map(str, command))]
    return subprocess.Popen(words, stdin=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True)


def finish(folder: Path, slots: tuple[int, int], expected: list[bytes], label: str) -> None:
    before, job = megabytes_on_the_wire(), start(folder, slots)
    errors = job.communicate()[1]
    if job.returncode:
        sys.exit(f"The job failed:\n{errors}")
    names, found = pickle.loads((folder / "result").read_bytes())
    if len(set(names)) != 2 or found != expected:
        sys.exit(f"{label}: the ranks were on {names}, and equal bits is {found == expected}.")
    sent = megabytes_on_the_wire() - before
    print(f"{label} on {slots[0]} + {slots[1]} ranks: the same bits, {sent:.0f} MB over TCP")


def kill_a_rank(folder: Path) -> None:
    job, checkpoint, versions = start(folder, (2, 2)), folder / "checkpoint", set()
    while len(versions) < 4:
        if job.poll() is not None:
            sys.exit(f"The job ended before a rank could be killed:\n{job.communicate()[1]}")
        with contextlib.suppress(FileNotFoundError):
            versions.add(checkpoint.stat().st_mtime_ns)
        time.sleep(0.005)
    os.kill(int((folder / "3.pid").read_text()), signal.SIGKILL)
    killed = time.perf_counter()
    job.communicate()
    if not (job.returncode and checkpoint.exists()):
        sys.exit("The job should have failed, and left its checkpoint.")
    print(f"Rank 3 killed: the job ended {time.perf_counter() - killed:.1f} s later")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rank", type=Path, help=argparse.SUPPRESS)
    warnings.simplefilter("ignore", tz.ThzrsWarning)
    if (folder := parser.parse_args().rank) is not None:
        rank(folder)
        return
    signal.signal(signal.SIGTERM, lambda *_: sys.exit("Terminated."))
    with tempfile.TemporaryDirectory() as name, namespaces():
        expected = bits(simulation().run())
        finish(Path(name), (1, 1), expected, "Unbroken")
        kill_a_rank(Path(name))
        finish(Path(name), (1, 2), expected, "Resumed")


if __name__ == "__main__":
    main()
