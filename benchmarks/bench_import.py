"""Start-up time in a new interpreter."""

import subprocess
import sys
from collections.abc import Iterator
from functools import partial

from benchmarks.harness import Row, alternate, duration

BASELINE = "import numpy, scipy.linalg, pandas"
OURS = ("import ftslib", "from ftslib import Samples, smooth, FunctionalVAR")


def rows() -> Iterator[Row]:
    starts = [
        partial(subprocess.run, [sys.executable, "-c", code], check=True)
        for code in (BASELINE, *OURS)
    ]
    reference, *times = (seconds for _, seconds in alternate(*starts, budget=7))
    against = f"numpy, scipy.linalg and pandas, {duration(reference)}"
    for code, ours in zip(OURS, times, strict=True):
        ratio = ours / reference
        yield Row(f"`{code}`", ours, 0, against, f"{ratio:.2f}× as long", "1.5×", ratio <= 1.5)
