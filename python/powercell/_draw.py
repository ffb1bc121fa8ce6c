"""Polygons on Matplotlib axes. Matplotlib is imported only when something is drawn."""

from __future__ import annotations

from collections.abc import Callable
from importlib.util import find_spec
from io import BytesIO
from typing import TYPE_CHECKING, Any

import numpy as np

from ._arrays import Floats, Integers

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# Showing a value in a notebook must not start a long computation.
_MOST_CELLS_UNASKED = 20_000
# Steps of the golden ratio keep the hues of any run of sites far apart.
_HUE_STEP = (5**0.5 - 1) / 2


def draw(
    ax: Axes | None, rank: int, polygons: list[Floats], sites: Integers, borders: Floats | None, style: dict[str, Any]
) -> Axes:
    """Adds polygons, or segments if the rank is 1. `borders` are drawn in place of their outlines."""
    from matplotlib.cbook import normalize_kwargs
    from matplotlib.collections import Collection, LineCollection, PolyCollection
    from matplotlib.colors import hsv_to_rgb

    if ax is None:
        from matplotlib import pyplot

        ax = pyplot.gca()
    style = normalize_kwargs(style, Collection)
    hues = np.broadcast_arrays(sites * _HUE_STEP % 1, 0.8 if rank == 1 else 0.35, 0.95)
    if not style.keys() & {"array", "color"}:
        style.setdefault("edgecolor" if rank == 1 else "facecolor", hsv_to_rgb(np.column_stack(hues)))
    if rank == 1:
        ax.add_collection(LineCollection(polygons, **style))
    else:
        width = min(0.8, 20 / max(len(polygons), 1) ** 0.5)
        outline = {name: style.pop(name, usual) for name, usual in (("edgecolor", "0.2"), ("linewidth", width))}
        seamless = {"linewidth": 0, "antialiased": False}
        ax.add_collection(PolyCollection(polygons, **(outline if borders is None else seamless) | style))
        if borders is not None:
            ax.add_collection(LineCollection(list(borders), **outline))
    ax.set_aspect("equal")
    ax.autoscale_view()
    return ax


def notebook_picture(plot: Callable[[Axes], Axes], cells: int) -> bytes | None:
    """What `plot` draws, as a PNG; or None, for which a notebook shows text."""
    if cells > _MOST_CELLS_UNASKED or find_spec("matplotlib") is None:
        return None
    from matplotlib.figure import Figure

    figure, file = Figure(figsize=(5, 5)), BytesIO()
    plot(figure.subplots())
    figure.savefig(file, format="png", bbox_inches="tight")
    return file.getvalue()
