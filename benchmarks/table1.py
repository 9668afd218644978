"""The paper's Table 1 run in thzrs, beside Meep and gprMax on the same grid.

Every program runs in a process of its own, on two cores, one after another. Rates are millions of
cell updates a second over the 4000 × 2667 cells of the table. The peers are timed over a few steps
with their set-up left out; thzrs over all 10,000 steps with its set-up included.
"""

import argparse
import sys
from pathlib import Path

from measure import CELLS, HEADING, Measurement, bandwidth, describe_machine, show
from peers import gprmax, gprmax_table1, meep

WORKER = Path(__file__).with_name("run_thzrs.py")
# Values that are read and written for each cell: three fields, and in the 30 % of the rows that
# are tissue, three poles for each electric component.
TRAFFIC = {"TE": 2 * (3 + 0.3 * 3), "TM": 2 * (3 + 0.3 * 6)}
BYTES = {"double": 8, "single": 4}


def thzrs(polarization: str, precision: str, *options: str) -> Measurement:
    command = [sys.executable, WORKER, polarization, precision, *options]
    return Measurement.from_json(command)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--polarization", nargs="+", default=list(TRAFFIC), choices=TRAFFIC)
    parser.add_argument("--precision", nargs="+", default=list(BYTES), choices=BYTES)
    parser.add_argument("--meep-python", default="/usr/bin/python3", help="a Python with Meep")
    parser.add_argument("--gprmax-python", default=sys.executable, help="a Python with gprMax")
    arguments = parser.parse_args()

    copied = bandwidth(threads=2)
    print(f"{describe_machine()}; memory moves {copied / 1e9:.1f} GB/s on two threads\n")
    print(HEADING)
    for polarization in arguments.polarization:
        baseline = meep(arguments.meep_python, polarization)
        show(f"Meep {polarization} double", baseline, baseline)
        if polarization == "TE":
            found = gprmax(arguments.gprmax_python, gprmax_table1, CELLS, (10, 110))
            show("gprMax TE single", found, baseline)
        for precision in arguments.precision:
            name = f"thzrs {polarization} {precision}"
            show(f"{name}, whole run", thzrs(polarization, precision), baseline)
            active = thzrs(polarization, precision, "--every-cell", "--steps", "1024")
            show(f"{name}, every cell active", active, baseline)
            roofline = copied / (TRAFFIC[polarization] * BYTES[precision]) / 1e6
            print(f"{'  one step a sweep could reach':38} {roofline:7.0f}", flush=True)


if __name__ == "__main__":
    main()
