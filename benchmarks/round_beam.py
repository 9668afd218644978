"""A round beam on tissue against a sum of plane waves from tmm.

    python benchmarks/round_beam.py [--cell MICROMETRES] [WORD ...]

It runs the cases whose names hold every word, and prints the worst relative error in r.
"""

import argparse
import sys
import time
from pathlib import Path

import numpy as np

import thzrs as tz
from thzrs.units import THz, deg, mm, ps, um

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from phantom import QUARTZ, TUMOUR
from round_beams import Waves, lab_pulse, window_echoes

F = np.array([0.8, 0.9, 1]) * THz
PULSE = tz.GaussianPulse.covering(0.4 * THz, 2 * THz)
FILM = tz.Stack([tz.Layer(TUMOUR, 40 * um)], backing=QUARTZ)
WINDOWED = tz.Stack([tz.Layer(QUARTZ, 2 * mm)], backing=TUMOUR)


def cases():
    """Each name, with its stack and its beam's arguments."""
    for name, stack, key in (("layers", FILM, "focus"), ("window", WINDOWED, "aim")):
        depth = 2 * mm if stack is WINDOWED else 0
        for sent, other in (("TE", "TM"), ("TM", "TE")):
            optics = {"pulse": PULSE, "polarization": sent, key: (0, depth, 0)}
            for degrees in (0, 30):
                yield f"{name} {sent} {degrees}°", stack, {**optics, "angle": degrees * deg}
            # Flat layers send nothing to a crossed receiver in the plane of incidence.
            beside = tz.Receiver(polarization=other, **{key: (0, depth, 0.15 * mm)})
            yield (
                f"{name} {sent} 30° crossed",
                stack,
                {**optics, "angle": 30 * deg, "receiver": beside},
            )
    yield (
        "layers TM 30° measured",
        FILM,
        {"pulse": lab_pulse(), "polarization": "TM", "angle": 30 * deg},
    )


def errors(stack, optics, dx):
    beam = tz.GaussianBeam(waist=0.28 * mm, **optics)
    half = 0.78 * mm / np.cos(beam.angle)
    y = (1.995 * mm, 2.01 * mm) if stack is WINDOWED else (-5 * um, 45 * um)
    scene = tz.Scene(stack, x=(-half, half), y=y, z=(-0.78 * mm, 0.78 * mm))
    result = tz.Simulation(scene, beam, dx=dx, decay=1e-5).run(precision="single")
    waves = [Waves(stack, beam, f) for f in F]
    if stack is FILM:
        return [result.response(F).r / [each.r() for each in waves] - 1]
    exact = np.transpose([each.echoes(tz.Stack([], backing=QUARTZ)) for each in waves])
    found = [echo.spectrum(F) for echo in window_echoes(result, 13 * ps)]
    return found / result.incident.spectrum(F) / exact - 1


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--cell", type=float, default=5, help="the cell size in µm")
    parser.add_argument("words", nargs="*")
    arguments = parser.parse_args()
    print("Case                      CPU (s)  Error (%); for a window, of each face's echo")
    for name, stack, optics in cases():
        if all(word in name.split() for word in arguments.words):
            began = time.process_time()
            worst = 100 * np.abs(errors(stack, optics, arguments.cell * um)).max(axis=1)
            print(f"{name:26}{time.process_time() - began:7.0f}  {worst.round(2)}", flush=True)


if __name__ == "__main__":
    main()
