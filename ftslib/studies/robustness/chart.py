"""The study's results: a chart of each family's worst cell, and a table of every cell."""

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch, Rectangle

from ftslib.studies.robustness.families import worst_cells

_TITLES = {
    "size": "False alarms, % (promise: 5)",
    "coverage": "Coverage, % (promise: 95)",
    "power": "Power, % (darker is more)",
    "failure": "Failed fits, % (promise: 0)",
}
_NAMES = {kind: title.partition(" (")[0] for kind, title in _TITLES.items()}
# The marks repeat the colours, for readers who cannot tell those apart.
_LOOKS = {
    "kept": ("#D5ECF9", "", "keeps its promise, within sampling error"),
    "warns": ("#F0E442", "!", "! breaks, and warns"),
    "stated": ("#E69F00", "*", "* breaks, as its docstring says"),
    "unsure": ("#FFFFFF", "?", "? too few samples to tell"),
    "broken": ("#D55E00", "×", "× breaks in silence"),
}
_ROW = 0.21  # inches


def chart(results: pd.DataFrame) -> Figure:
    """Draw a result of :func:`run_trials`: the worst cell of each family under each condition."""
    conditions, worst = results["condition"].cat.categories.tolist(), worst_cells(results)
    panels = {kind: worst[worst["kind"] == kind] for kind in _TITLES}
    counts = np.reshape([rows["family"].nunique() for rows in panels.values()], (2, 2))
    heights = np.maximum(counts.max(axis=1), 1)
    figure, axes = plt.subplots(
        2, 2, height_ratios=heights, figsize=(7.5, 2.4 + _ROW * heights.sum()), layout="constrained"
    )
    figure.get_layout_engine().set(hspace=0.05, wspace=0.03)  # type: ignore[call-arg, union-attr]
    for ax, (kind, rows), height in zip(axes.flat, panels.items(), heights.repeat(2), strict=True):
        _panel(ax, rows, conditions, height)
        ax.set_title(_TITLES[kind], loc="left", fontsize=9.5, fontweight="bold")
    handles = [
        Patch(facecolor=colour, edgecolor="0.7", label=label)
        for colour, _, label in _LOOKS.values()
    ]
    axes[1, 1].legend(handles=handles, loc="lower right", fontsize=8.5, frameon=False)
    return figure


def table(results: pd.DataFrame, kind: str) -> pd.DataFrame:
    """Every cell of one kind in percent, with the chart's marks, and the samples behind a row."""
    rows = results[results["kind"] == kind]
    cells = rows.assign(text=list(map(_text, rows["rate"], rows["verdict"])))
    runs = rows.groupby("method", sort=False)["runs"]
    samples = runs.agg(lambda n: "-".join(dict.fromkeys([str(n.min()), str(n.max())])))
    wide = cells.pivot(index="method", columns="condition", values="text")
    wide = wide.set_axis(wide.columns.astype(str), axis=1).loc[samples.index].fillna("")
    return wide.assign(samples=samples).rename_axis(index=None, columns=_NAMES[kind])


def _text(rate: float, verdict: str) -> str:
    return f"{100 * rate:.0f}{_LOOKS[verdict][1] if verdict in _LOOKS else ''}"


def _panel(ax: Axes, rows: pd.DataFrame, conditions: list[str], height: int) -> None:
    families = rows["family"].unique().tolist()
    for cell in rows.to_dict("records"):
        x, y = conditions.index(cell["condition"]), families.index(cell["family"])
        colour = _LOOKS.get(cell["verdict"], (str(1 - 0.35 * cell["rate"]),))[0]
        ax.add_patch(Rectangle((x - 0.5, y - 0.5), 1, 1, facecolor=colour, edgecolor="white"))
        ax.text(x, y, _text(cell["rate"], cell["verdict"]), ha="center", va="center", fontsize=8.5)
    headings = [name.replace(" ", "\n") for name in conditions]
    ax.set_xticks(np.arange(len(headings)), headings, fontsize=8.5, rotation=90, linespacing=0.95)
    ax.set_yticks(np.arange(len(families)), families, fontsize=8.5)
    ax.set(xlim=(-0.5, len(conditions) - 0.5), ylim=(height - 0.5, -0.5))
    ax.tick_params(length=0, labeltop=True, labelbottom=False)
    ax.spines[:].set_visible(False)
    ax.grid(False)
