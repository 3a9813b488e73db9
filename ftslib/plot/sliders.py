"""A figure drawn once for each value of a parameter, for the book's sliders.

The output holds a still and the frames. ``book/_static/slider.js`` adds the control.
"""

import json
import textwrap
from base64 import b64encode
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from html import escape
from io import BytesIO
from typing import Any

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image

_STILL_DPI = 200
_LETTERS_PER_INCH = 13


@dataclass(frozen=True, repr=False)
class _Output:
    label: str
    html: str
    png: bytes

    def __repr__(self) -> str:
        return f"<slider: {self.label}>"

    def _repr_html_(self) -> str:
        return self.html

    def _repr_png_(self) -> bytes:
        return self.png


def slider(
    draw: Callable[[Figure, Any], str],
    values: Iterable[Any],
    *,
    start: Any,
    label: str,
    alt: str,
    figsize: tuple[float, float] = (6.4, 3.2),
) -> object:
    """Draw a figure for each value of a parameter, with the same axes in all.

    End a cell with the call. A page of the book then shows a slider over the frames. A notebook,
    a slide or a printed page shows the frame at ``start``.

    Parameters
    ----------
    draw
        ``draw(figure, value)`` fills an empty figure, and returns the frame's readout: a line of
        plain text that gives the value and what follows from it.
    values
        The slider's stops, from left to right.
    start
        The value that is shown first, and in the still.
    label
        The name of the parameter, in plain text.
    alt
        What the figure shows, for a reader who cannot see it.
    figsize
        Width and height in inches.

    Examples
    --------
    >>> import ftslib as fts
    >>> def draw(figure, size):
    ...     curves = fts.smooth(fts.datasets.load("elnino"), fts.BSpline(size))
    ...     fts.plot.rainbow(curves, ax=figure.subplots())
    ...     return f"{size} splines"
    >>> fts.plot.slider(draw, [4, 8], start=8, label="Basis size", alt="Annual curves")
    <slider: Basis size>
    """
    stops = list(values)
    if len(stops) < 2:
        raise ValueError(f"A slider needs at least two values; got {len(stops)}.")
    if start not in stops:
        raise ValueError(f"start must be one of the values; got {start!r}.")
    first = stops.index(start)
    figures = [Figure(figsize, layout="constrained") for _ in stops]
    readouts = [draw(figure, value) for figure, value in zip(figures, stops, strict=True)]
    if not all(isinstance(readout, str) and readout for readout in readouts):
        raise TypeError("draw must return the frame's readout, as a line of text.")
    if {len(figure.axes) for figure in figures} != {len(figures[first].axes) or None}:
        raise ValueError("draw must add axes to the figure it is given, as many for each value.")

    _share_limits(figures)
    _share_layout(figures, figures[first])
    images = [_data_url(figure) for figure in figures]
    # The still is on the page already, so its frame is not stored again.
    still, images[first] = images[first], ""
    frames = json.dumps({"label": label, "start": first, "images": images, "readouts": readouts})
    frames = frames.replace("<", r"\u003c")  # no text can close the script
    html = (
        '<div class="slider"><div class="slider-still">'
        f'<img src="{still}" alt="{escape(alt)}"><p>{escape(readouts[first])}</p></div>'
        f'<script type="application/json">{frames}</script></div>'
    )
    return _Output(label, html, _png(figures[first], readouts[first]))


def _share_limits(figures: Sequence[Figure]) -> None:
    """Give each panel the limits that hold all its frames."""
    for panels in zip(*(figure.axes for figure in figures), strict=True):
        xlim = _span([ax.get_xlim() for ax in panels])
        ylim = _span([ax.get_ylim() for ax in panels])
        for ax in panels:
            ax.set(xlim=xlim, ylim=ylim)


def _span(limits: Sequence[tuple[float, float]]) -> tuple[float, float]:
    low, high = np.min(limits), np.max(limits)
    is_inverted = limits[0][0] > limits[0][1]
    return (high, low) if is_inverted else (low, high)


def _share_layout(figures: Sequence[Figure], model: Figure) -> None:
    """Lay out one frame and copy it, so that no panel shifts as the slider moves."""
    model.draw_without_rendering()
    places = [ax.get_position(original=True) for ax in model.axes]
    for figure in figures:
        figure.set_layout_engine("none")
        for ax, place in zip(figure.axes, places, strict=True):
            ax.set_position(place)


def _data_url(figure: Figure) -> str:
    canvas, file = FigureCanvasAgg(figure), BytesIO()
    canvas.draw()
    image = Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB")
    # With a palette, a frame is a quarter of the size of matplotlib's PNG.
    image.quantize(128, Image.Quantize.FASTOCTREE).save(file, "webp", lossless=True, method=1)
    return f"data:image/webp;base64,{b64encode(file.getvalue()).decode()}"


def _png(figure: Figure, readout: str) -> bytes:
    """The still with its readout beneath, for where there is no HTML."""
    file = BytesIO()
    lines = textwrap.fill(readout, round(_LETTERS_PER_INCH * figure.get_figwidth()))
    figure.text(0.5, -0.01, lines, ha="center", va="top", parse_math=False)
    figure.savefig(file, format="png", dpi=_STILL_DPI, bbox_inches="tight")
    return file.getvalue()
