"""The ``thzrs`` command.

Each subcommand is a module with ``add_arguments`` and ``run``. Its docstring is its help: a line
for the list of commands, then what it does, then examples.
"""

import argparse
import contextlib
import io
import os
import sys
import warnings
from collections.abc import Iterator, Sequence
from typing import Any, TextIO

from thzrs import __version__
from thzrs.base import formats
from thzrs.cli import _example, _extract, _fit, _launcher, _map, _scan, _simulate
from thzrs.errors import DivergenceError

__all__ = ["main"]

_COMMANDS = {
    "map": _map,
    "extract": _extract,
    "fit": _fit,
    "simulate": _simulate,
    "scan": _scan,
    "example": _example,
}
_START = """\
to begin, with no data of your own:
  thzrs map --example --out maps                  map the margin of a made-up specimen
  thzrs simulate --example window --out results   reflect a pulse off water behind a window

Each command has its own help, with examples: thzrs map --help
"""
_FAILED, _BAD_INPUT, _INTERRUPTED = 1, 2, 130


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command line, and return its exit status."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")  # not every console has µ
    parser = _parser()
    arguments = parser.parse_args(argv)
    if arguments.command is None:
        parser.print_help()
        return 0
    try:
        with _warnings_as_notes(), contextlib.redirect_stdout(_Printable(sys.stdout)):
            _COMMANDS[arguments.command].run(arguments)
        sys.stdout.flush()
    except KeyboardInterrupt:
        print("\nInterrupted.", file=sys.stderr)
        return _INTERRUPTED
    except _launcher.ReportedElsewhereError:
        return 0
    except BrokenPipeError:
        # The reader has left. Python would complain again when it flushes at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return _FAILED
    except BaseException as error:  # a panic in the Rust core is no Exception
        if os.environ.get("THZRS_TRACEBACK"):
            raise
        print(f"error: {formats.printable(_explain(error), lines=True)}", file=sys.stderr)
        return _BAD_INPUT if isinstance(error, ValueError) else _FAILED
    return 0


class _Printable:
    """A stream on which control characters, as a name in a file may have, are spelled out."""

    def __init__(self, stream: TextIO) -> None:
        self._stream = stream

    def write(self, text: str) -> int:
        return self._stream.write(formats.printable(text, lines=True))

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="thzrs",
        description="Terahertz pulses in tissue: analyse a measurement, or simulate one.",
        epilog=_START,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("--version", action="version", version=f"thzrs {__version__}")
    commands = parser.add_subparsers(title="commands", dest="command", metavar="COMMAND")
    for name, module in _COMMANDS.items():
        text = module.__doc__ or ""
        command = commands.add_parser(
            name,
            help=text.partition("\n")[0],
            description=text,
            formatter_class=argparse.RawDescriptionHelpFormatter,
        )
        module.add_arguments(command)
    return parser


def _explain(error: BaseException) -> str:
    if isinstance(error, ValueError | DivergenceError):
        return str(error)
    if isinstance(error, OSError):
        place = f"{error.filename}: " if error.filename else ""
        remedy = " Check the path and its permissions." if error.filename else ""
        return f"{place}{error.strerror or error}.{remedy}"
    if isinstance(error, MemoryError):
        return "Out of memory. Use larger cells, a smaller scene or fewer snapshots."
    return (
        f"{type(error).__name__}: {error}. This is a fault in thzrs. Please report it, with the "
        "output of the same command under THZRS_TRACEBACK=1."
    )


@contextlib.contextmanager
def _warnings_as_notes() -> Iterator[None]:
    """Print each distinct warning once, with no source line."""
    seen: set[str] = set()

    def show(message: Warning | str, *_: object, **__: object) -> None:
        if str(message) not in seen:
            seen.add(str(message))
            sys.stdout.flush()
            print(f"note: {formats.printable(str(message), lines=True)}", file=sys.stderr)

    with warnings.catch_warnings():
        warnings.simplefilter("always", UserWarning)
        warnings.simplefilter("ignore", DeprecationWarning)  # between libraries, and not for users
        warnings.showwarning = show
        yield
