"""Writing a picture of the manual."""

import io
from pathlib import Path

from PIL import Image

IMAGES = Path(__file__).resolve().parents[1] / "images"


def save(figure, script, width=1200):
    """Write `figure` as a small PNG, `width` pixels wide, with the name of the `script`'s file."""
    drawn = io.BytesIO()
    figure.savefig(drawn, format="png", dpi=width / figure.get_figwidth(), facecolor="white")
    picture = Image.open(drawn).convert("RGB")
    picture = picture.quantize(256, Image.Quantize.MAXCOVERAGE, dither=Image.Dither.NONE)
    picture.save(IMAGES / f"{Path(script).stem}.png", optimize=True)
