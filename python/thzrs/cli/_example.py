"""List the example scenarios, or print one to start from.

examples:
  thzrs example
  thzrs example window > scenario.toml
"""

import argparse

from thzrs.io import read_text
from thzrs.scenario import example, examples


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("name", nargs="?", metavar="NAME", help="the example to print")


def run(arguments: argparse.Namespace) -> None:
    if arguments.name is not None:
        print(read_text(example(arguments.name)), end="")
        return
    for name, path in examples().items():
        print(f"{name:8} {read_text(path).splitlines()[0].lstrip('# ')}")
    print("\nRun one:   thzrs simulate --example NAME --out DIR  (or thzrs scan, where it says so)")
    print("Copy one:  thzrs example NAME > scenario.toml")
