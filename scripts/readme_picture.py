"""Redraw docs/forecast.png by running the README's example."""

import io
import re
from pathlib import Path
from typing import Any

import matplotlib.pyplot as plt

import ftslib as fts
from ftslib._files import write_atomically

ROOT = Path(__file__).resolve().parents[1]


def run_example() -> dict[str, Any]:
    """The variables that the README's Python code leaves behind."""
    readme = (ROOT / "README.md").read_text(encoding="utf-8")
    variables: dict[str, Any] = {}
    exec("\n".join(re.findall(r"```python\n(.*?)```", readme, re.DOTALL)), variables)
    return variables


if __name__ == "__main__":
    fts.plot.use_style()
    run_example()
    picture = io.BytesIO()
    plt.gcf().set_size_inches(10, 3)
    plt.savefig(picture, format="png", dpi=150, facecolor="white", metadata={"Software": None})
    write_atomically(ROOT / "docs" / "forecast.png", picture.getvalue())
