"""Running a tutorial's own code, so that its pictures show what its reader gets."""

import contextlib
import re
import tempfile
from pathlib import Path
from types import SimpleNamespace

TUTORIALS = Path(__file__).resolve().parents[1] / "tutorials"


def follow(page, until):
    """Run a tutorial up to the block that holds the text `until`, and return its variables."""
    text = (TUTORIALS / f"{page}.md").read_text(encoding="utf-8")
    blocks = re.findall(r"```py(?:thon)?\n(.*?)```", text, re.DOTALL)
    last = next(k for k, block in enumerate(blocks) if until in block)
    names = {}
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        exec("".join(blocks[: last + 1]), names)
    return SimpleNamespace(**names)
