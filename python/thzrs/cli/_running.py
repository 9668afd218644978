"""What the commands that run a scenario share."""

import argparse
import re
import shlex
import sys
from collections.abc import Iterable
from pathlib import Path

from thzrs.base import as_path, checks, formats
from thzrs.fdtd import Plan
from thzrs.scenario import example, examples


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.usage = "%(prog)s (FILE | --example NAME) --out DIR [options]"
    what = parser.add_mutually_exclusive_group(required=True)
    what.add_argument("file", nargs="?", metavar="FILE", help="a scenario in TOML")
    what.add_argument("--example", metavar="NAME", help=f"one of: {', '.join(examples())}")
    parser.add_argument("--out", required=True, metavar="DIR", help="the folder for the results")
    parser.add_argument("--threads", type=int, metavar="N", help="default: every core")
    parser.add_argument(
        "--precision",
        choices=("double", "single"),
        default="double",
        help="single is faster, and needs less memory; default: double",
    )


def paths(arguments: argparse.Namespace) -> tuple[Path, Path]:
    """The scenario's file and the folder for the results, once the arguments are checked."""
    if arguments.threads is not None:
        checks.whole("--threads", arguments.threads, 1)
    file = as_path(arguments.file) if arguments.example is None else example(arguments.example)
    return file, as_path(arguments.out, "--out")


def line(label: str, text: str) -> None:
    """Print one line of a summary. Names from files stay text in it."""
    print(f"{label:7}{formats.printable(text)}", flush=True)


def command(words: Iterable[str]) -> str:
    """A command as this system's shell takes it."""
    if sys.platform != "win32":
        return shlex.join(words)
    # Backslashes before the closing quote would escape it.
    quoted = ((word, re.sub(r"(\\+)$", r"\1\1", word).replace('"', '""')) for word in words)
    return " ".join(w if re.fullmatch(r"[\w./:\\-]+", w) else f'"{text}"' for w, text in quoted)


def print_plan(plan: Plan, precision: str) -> None:
    shape = " x ".join(str(n) for n in reversed(plan.shape) if n > 1)
    memory = formats.size(plan.memory)
    size = f"{'up to ' if plan.graded else ''}{formats.length(plan.dx)}"
    line("Grid", f"{shape} cells of {size}, {precision} precision, {memory}")
    dt = formats.time(plan.dt)
    if plan.steps is None:
        line("Time", f"steps of {dt} until the field has died away")
    else:
        line("Time", f"{plan.steps} steps of {dt}")
