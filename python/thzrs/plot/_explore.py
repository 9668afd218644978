"""A map to click on, with the trace and the fit of the pixel that was clicked."""

from __future__ import annotations

import textwrap
import warnings
from typing import TYPE_CHECKING, Any

import numpy as np

from thzrs.base import checks, formats
from thzrs.errors import InputError, ThzrsWarning
from thzrs.imaging import DRIFT_UNITS, Decision, Maps, feature_image
from thzrs.layers import Estimate, LayerFit, fit_layers
from thzrs.plot import _style
from thzrs.plot._image import draw
from thzrs.plot._layer_fit import draw_traces
from thzrs.plot._shown import Shown, axes_of, choices, maps_of, shape_of, unit_for
from thzrs.signals import TraceImage

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_ARROWS = {"left": (-1, 0), "right": (1, 0), "down": (0, -1), "up": (0, 1)}
_NOTE_WIDTH, _NOTE_LINES = 95, 5
# The bottom and the height of the traces, the residual and the spectra, as shares of the figure.
_PANELS = ((0.67, 0.3), (0.53, 0.12), (0.19, 0.25))


class Explorer:
    """The figure that `explore` draws, and the pixel that it shows.

    Attributes
    ----------
    figure
        The matplotlib figure.
    pixel
        (i, j).
    fit
        That pixel's `LayerFit`, or None if it has none.
    """

    def __init__(self, image: TraceImage, maps: Maps | Decision | None) -> None:
        from matplotlib import pyplot
        from matplotlib.widgets import RadioButtons

        self._image, self._maps = image, maps_of(maps)
        self._scan = image if maps is None else maps
        self._choices = choices(maps) or {
            "peak to peak": Shown(feature_image(image), "Peak to peak")
        }
        self._x, self._y = axes_of(self._scan)
        self.fit: LayerFit | None = None

        # Placed by hand, since a layout engine would move the map from under the mouse.
        self.figure: Figure = pyplot.figure(figsize=(10.8, 6.8), layout="none")
        add = self.figure.add_axes
        self._map = add((0.07, 0.44, 0.33, 0.51))
        self._panels = [add((0.57, low, 0.41, high)) for low, high in _PANELS]
        self._panels[1].sharex(self._panels[0])
        self._text = self.figure.text(0.165, 0.28, "", va="top", fontsize="small", linespacing=1.4)
        self._notes = self.figure.text(0.5, 0.1, "", va="top", fontsize="x-small", color="0.25")
        names = {_style.literal(name): name for name in self._choices}
        self._buttons = RadioButtons(
            add((0.0, 0.01, 0.15, 0.285), frame_on=False),
            list(names),
            label_props={"fontsize": ["small" if len(names) < 14 else "xx-small"]},
            useblit=False,
        )
        self._buttons.on_clicked(lambda label: self._show(names[str(label)]))
        self._listen()
        self.pixel = self._first_pixel()
        self._show(next(iter(self._choices)))
        self.select(*self.pixel)

    def __repr__(self) -> str:
        return f"<Explorer of {self._image.name!r} at pixel {self.pixel}>"

    def __reduce__(self) -> Any:
        raise TypeError("An Explorer is a live figure. Pickle the scan and its maps instead.")

    def select(self, i: int, j: int = 0) -> None:
        """Show a pixel, as a click on it does."""
        sample = self._image.trace(i, j)
        nx, ny = shape_of(self._image)
        self.pixel = int(i) % nx, int(j) % ny
        self.fit, notes = self._fit()
        top = self._panels[0]
        times = top.get_xlim() if top.lines else None
        for panel in self._panels:
            panel.clear()
        draw_traces(self._panels, sample, None if self.fit is None else self.fit.predicted)
        if times is not None:  # the reader may have zoomed in on an echo
            top.set_xlim(times)
        top.tick_params(labelbottom=False)
        self._text.set_text(_style.literal("\n".join(self._facts())))
        wrapped = textwrap.fill(" ".join(notes), _NOTE_WIDTH, max_lines=_NOTE_LINES)
        self._notes.set_text(_style.literal(wrapped))
        self._mark()

    def _listen(self) -> None:
        canvas = self.figure.canvas
        # The canvas holds bound methods weakly, but these functions keep the explorer alive.
        canvas.mpl_connect("button_press_event", lambda event: self._click(event))
        canvas.mpl_connect("key_press_event", lambda event: self._press(event))
        if (usual := getattr(canvas.manager, "key_press_handler_id", None)) is not None:
            canvas.mpl_disconnect(usual)  # it takes the arrows for the toolbar's back and forward

    def _click(self, event: Any) -> None:
        zooming = self.figure.canvas.widgetlock.locked()
        if event.inaxes is not self._map or event.button != 1 or zooming:
            return
        # A curve has the scan's one long axis for its x.
        along_y = self._x.places.size == 1 and self._map.get_xlabel() == self._y.label
        self.select(
            self._x.nearest(event.xdata), self._y.nearest(event.xdata if along_y else event.ydata)
        )

    def _press(self, event: Any) -> None:
        from matplotlib.backend_bases import key_press_handler

        if event.key not in _ARROWS:
            key_press_handler(event)
            return
        steps = _ARROWS[event.key]
        if 1 in shape_of(self._image):
            steps = (sum(steps), sum(steps))
        axes = zip((self._x, self._y), self.pixel, steps, strict=True)
        self.select(*(axis.beside(index, step) for axis, index, step in axes))

    def _first_pixel(self) -> tuple[int, int]:
        """That of the least margin, or else the good one that is nearest to the middle."""
        if isinstance(self._scan, Decision) and self._scan.least is not None:
            return self._scan.least.index
        shape = shape_of(self._image)
        good = np.argwhere(self._maps.status == "ok") if self._maps is not None else np.empty(0)
        middle = np.array(shape) // 2
        i, j = good[((good - middle) ** 2).sum(axis=1).argmin()] if good.size else middle
        return int(i), int(j)

    def _show(self, name: str) -> None:
        ax, shown = self._map, self._choices[name]
        is_line = 1 in shown.values.shape
        view = (ax.get_xlim(), ax.get_ylim()) if ax.has_data() and not is_line else None
        ax.clear()
        draw(ax, self._scan, shown)
        if view is not None:
            ax.set(xlim=view[0], ylim=view[1])
        self._cursor: list[Any] = []
        self._mark()

    def _mark(self) -> None:
        for line in self._cursor:
            line.remove()
        ax, places = self._map, (self._x.places[self.pixel[0]], self._y.places[self.pixel[1]])
        look: dict[str, Any] = {"color": "red", "linewidth": 0.7}
        along_y = ax.get_xlabel() == self._y.label
        with_limits = {"xlim": ax.get_xlim(), "ylim": ax.get_ylim()}
        self._cursor = [ax.axvline(places[along_y], **look)]
        if ax.get_ylabel() == self._y.label:
            self._cursor.append(ax.axhline(places[1], **look))
        ax.set(**with_limits)
        self.figure.canvas.draw_idle()

    def _fit(self) -> tuple[LayerFit | None, list[str]]:
        """The pixel's own fit, and what is to be said of it."""
        maps = self._maps
        if maps is None or maps.model is None or maps.reference is None:
            return None, []
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore", ThzrsWarning)  # the notes say the same
                trace = self._image.trace(*self.pixel)
                fit = fit_layers(trace, maps.reference, maps.model, **maps.setup)
        except InputError as error:
            return None, [str(error)]
        differs = fit.status != maps.status[self.pixel]
        return fit, [f"Fitted alone, this pixel is {fit.status!r}."] * differs + list(fit.notes)

    def _facts(self) -> list[str]:
        pixel, maps = self.pixel, self._maps
        places = [
            f"{name} = {axis.places[index]:.6g} mm"
            for name, axis, index in zip("xy", (self._x, self._y), pixel, strict=True)
            if axis.label.endswith("(mm)")
        ]
        lines = [", ".join([f"Pixel {pixel}", *places])]
        if maps is None:
            return lines
        lines.append(": ".join(filter(None, (maps.status[pixel], maps.cause[pixel]))))
        if isinstance(self._scan, Decision):
            lines.append(
                f"region: {self._scan.region[pixel]}, verdict: {self._scan.verdict[pixel]}"
            )
        for name, unit in maps.units.items():
            value, error = maps[name][pixel], maps.errors[name][pixel]
            if np.isfinite(value):
                lines.append(f"{name} = {Estimate(value, error, unit)}")
            elif name in maps.at_least and np.isfinite(bound := maps.at_least[name][pixel]):
                lines.append(f"{name}: deeper than {formats.length(bound)}")
        for name, values in {"misfit": maps.misfit, **maps.drift}.items():
            if np.isfinite(values[pixel]):
                unit, factor = unit_for(DRIFT_UNITS.get(name, ""), abs(values[pixel]))
                lines.append(f"{name} = {values[pixel] / factor:.3f} {unit}")
        return lines


def explore(image: TraceImage, maps: Maps | Decision | None = None) -> Explorer:
    """Draw a scan's maps so that a click on a pixel shows its trace, its fit and its values.

    The buttons choose the map, and in a window the arrow keys move to the next pixel. With no
    `maps`, the map is that of the peak-to-peak field.

    In a script, call ``matplotlib.pyplot.show()`` afterwards. In a notebook, run
    ``%matplotlib widget`` first, which needs the package ipympl.

    Returns
    -------
    explorer
        It has the matplotlib ``figure``, the ``pixel`` (i, j) that is shown, and that pixel's
        ``fit``. Its ``select(i, j)`` does the same as a click.
    """
    import matplotlib

    checks.instance("image", image, TraceImage, "The scan comes first: explore(image, maps).")
    if maps is not None:
        _check_pair(image, maps)
    explorer = Explorer(image, maps)
    if "inline" in matplotlib.get_backend():
        checks.warn(
            "This notebook shows still pictures, so clicks do nothing. Install ipympl, restart "
            "Jupyter, and run %matplotlib widget before this cell.",
            ThzrsWarning,
        )
    return explorer


def _check_pair(image: TraceImage, given: object) -> None:
    maps = maps_of(given)
    if maps is None:
        raise InputError(
            f"maps must be Maps or a Decision, not {formats.brief(given)}. "
            "Pass what imaging.invert or imaging.decide returned."
        )
    elsewhere = maps.shape != shape_of(image) or any(
        a is not None and b is not None and not np.allclose(a, b, rtol=1e-6, atol=1e-9)
        for a, b in ((maps.x, image.x), (maps.y, image.y))
    )
    if elsewhere:
        raise InputError(
            f"The {maps.shape} pixels of these maps are not at the places of the scan's "
            f"{shape_of(image)}. Pass the scan that the maps were made from."
        )
