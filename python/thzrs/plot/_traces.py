"""Fields against time."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

from thzrs.base import checks
from thzrs.plot import _style
from thzrs.signals import Trace
from thzrs.units import ps

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def traces(
    traces: Trace | Iterable[Trace] | Mapping[str, Trace],
    *,
    ylabel: str = "Field (arb. units)",
    ax: Axes | None = None,
    **style: Any,
) -> Axes:
    """Draw one trace or several against time.

    Parameters
    ----------
    traces
        A `Trace`, a list of them, or a dict whose keys go into a legend.
    ylabel
        The label of the field's axis.
    **style
        Passed to matplotlib's ``plot``, such as ``linestyle="--"``.

    Examples
    --------
    >>> import matplotlib.pyplot as plt
    >>> import thzrs as tz
    >>> from thzrs.units import THz
    >>> pulse = tz.GaussianPulse.covering(0.2 * THz, 2 * THz).trace()
    >>> echo = tz.Stack([], backing=tz.materials.get("quartz")).reflected(pulse)
    >>> ax = tz.plot.traces({"Incident": pulse, "Reflected": echo})
    >>> ax.get_xlabel()
    'Time (ps)'
    >>> plt.close(ax.figure)
    """
    named: list[tuple[str | None, object]]
    if isinstance(traces, Mapping):
        named = [(_style.literal(name), trace) for name, trace in traces.items()]
    else:
        named = [(None, trace) for trace in (traces if isinstance(traces, Iterable) else [traces])]
    remedy = "Make one with Trace(time, field)."
    checked = [(name, checks.instance("A trace", trace, Trace, remedy)) for name, trace in named]

    from matplotlib.cbook import normalize_kwargs
    from matplotlib.lines import Line2D

    ax = _style.axes(ax)
    for name, trace in checked:
        look = {**_style.next_line(ax), "label": name, **normalize_kwargs(style, Line2D)}
        ax.plot(trace.time / ps, trace.field, **look)
    ax.set(xlabel="Time (ps)", ylabel=ylabel)
    ax.margins(x=0)
    if ax.get_legend_handles_labels()[0]:
        ax.legend(loc="best")
    return ax
