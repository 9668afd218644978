"""The cube of cube_case.py in thzrs, beside Meep, gprMax and openEMS.

Every program runs in a process of its own, on two cores, one after another. Rates are millions of
cell updates a second. The peers are timed over a few steps with their set-up left out; thzrs over
all 1,200 steps with its set-up included. Meep needs 11 GB of memory.
"""

import argparse
import sys
from pathlib import Path

import cube_case
import peers
from measure import HEADING, Measurement, describe_machine, show
from run_cube import cube
from scaling import two_threads

WORKER = Path(__file__).with_name("run_cube.py")


def thzrs(precision: str, *options: object) -> Measurement:
    return Measurement.from_json([sys.executable, WORKER, precision, *options])


def rates(arguments: argparse.Namespace) -> None:
    print(HEADING)
    baseline = peers.meep(arguments.meep_python, "cube")
    show("Meep double", baseline, baseline)
    for precision in ("single", "double"):
        show(f"thzrs {precision}, whole run", thzrs(precision), baseline)
        show(f"thzrs {precision}, every cell active", thzrs(precision, "--every-cell"), baseline)


def others(arguments: argparse.Namespace) -> None:
    found = peers.gprmax(arguments.gprmax_python, peers.gprmax_cube, cube_case.SIDE**3, (5, 35))
    show("gprMax single", found, "")
    show("openEMS single, with no poles", peers.openems(), "")


def threads(_: argparse.Namespace) -> None:
    two_threads("The cube", cube(), "single", rounds=7)


def size(_: argparse.Namespace) -> None:
    for side in (128, 256, 384, 512):
        steps = max(128, 256 * (256 // side) ** 3)
        found = thzrs("single", "--every-cell", "--steps", steps, "--side", side)
        show(f"{side}³, every cell active, {steps} steps", found, "")


def main() -> None:
    parts = {part.__name__: part for part in (rates, others, threads, size)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", nargs="+", default=list(parts), choices=parts)
    parser.add_argument("--meep-python", default="/usr/bin/python3", help="a Python with Meep")
    parser.add_argument("--gprmax-python", default=sys.executable, help="a Python with gprMax")
    arguments = parser.parse_args()
    print(describe_machine())
    for name in arguments.only:
        parts[name](arguments)


if __name__ == "__main__":
    main()
