"""A file that lists dates, such as holidays."""

import re
from pathlib import Path

import numpy as np
import pandas as pd

from ftslib.io import files
from ftslib.io.cells import TEXT
from ftslib.io.dates import is_date, parse_stamps
from ftslib.io.request import Request, quote

_IN_FIGURES = re.compile(r"\d{1,4}[-./]\d{1,2}[-./]\d{1,4}|\b\d{8}\b")


def read_dates(path: Path, order: str | None) -> list[pd.Timestamp]:
    """The date on each line. Names beside them, a header and ``#`` comments are passed over."""
    content, request = files.load(path, Request(dates=order, on_command_line=True))
    if files.format_of(content) != "text":
        raise ValueError(f"{quote(path)} is not text. Save the dates as CSV, one on each line.")
    found: dict[int, str] = {}
    for number, line in enumerate(map(str.strip, files.open_text(content, request)), 1):
        parts = [line, *re.split(r'[;\t|"]', line), *line.split(","), *line.split()]
        dates = (part for part in map(str.strip, parts) if len(part) < 80 and is_date(part))
        if line.startswith("#") or not re.search(r"\w", line):
            continue
        if _has_several_dates(line):
            raise ValueError(
                f"Line {number} of {quote(path)} has several dates: {quote(line)}. Write one on "
                "each line, and a range as all of its days."
            )
        if date := next(dates, None):
            found[number] = date
        elif found:
            raise _no_date(path, number, line)
    if not found:
        raise ValueError(f"{quote(path)} holds no dates. Write one on each line, as 2024-12-25.")
    days = parse_stamps(np.array(list(found.values()), dtype=TEXT), request)[0]
    for (number, date), day in zip(found.items(), days, strict=True):
        if np.isnat(day):
            raise _no_date(path, number, date)
    return list(pd.DatetimeIndex(days))


def _has_several_dates(line: str) -> bool:
    splits = (re.split(r'[;\t|"]|\s(?:-|to)\s', line), line.split(","), _IN_FIGURES.findall(line))
    return any(
        len({part for part in map(str.strip, parts) if len(part) < 80 and is_date(part)}) > 1
        for parts in splits
    )


def _no_date(path: Path, number: int, text: str) -> ValueError:
    return ValueError(
        f"Line {number} of {quote(path)} has no date: {quote(text)}. Write it as 2024-12-25."
    )
