"""Column widths with which a table fits the page, as a browser would find them."""

from typing import NamedTuple

GAP = 1.1  # between columns, in ems; \tabcolsep in book.sty is half of it
SIZES = (9.0, 8.0, 7.5)  # of type, in points
READABLE = 11.0  # ems below which a column of prose is tiring


class Column(NamedTuple):
    """Widths in ems."""

    word: float  # of the widest thing that cannot be broken
    body: float  # of the widest cell below the heading, on one line
    whole: float  # the same, with the heading

    @property
    def comfortable(self) -> float:
        return max(self.word, min(self.body, READABLE), min(self.whole / 3, READABLE))


class Block(NamedTuple):
    """Some columns, set as one table."""

    size: float
    widths: dict[int, float]  # in ems, by the column's position


def lay_out(columns: list[Column], stubs: int, line: float) -> list[Block]:
    """Fit a table in `line` points: wrap text, shrink type, and at last continue it below.

    Each block repeats the first `stubs` columns, which name the rows.
    """
    everything = list(range(len(columns)))
    for size in SIZES:
        if _spare(columns, everything, line / size) >= 0:
            return [_widen(columns, everything, size, line)]
    size = SIZES[1]
    names, rest = everything[: max(stubs, 1)], everything[max(stubs, 1) :]
    for count in range(2, len(rest) + 1):
        step = -(-len(rest) // count)
        parts = [names + rest[start : start + step] for start in range(0, len(rest), step)]
        if all(_spare(columns, part, line / size) >= 0 for part in parts):
            return [_widen(columns, part, size, line) for part in parts]
    return [_widen(columns, everything, SIZES[-1], line)]  # it overflows, and TeX reports that


def _spare(columns: list[Column], chosen: list[int], line: float) -> float:
    return line - GAP * (len(chosen) - 1) - sum(columns[j].comfortable for j in chosen)


def _widen(columns: list[Column], chosen: list[int], size: float, line: float) -> Block:
    """Share the spare room in proportion to need, among the bodies and then the headings."""
    widths = {j: columns[j].comfortable for j in chosen}
    spare = max(_spare(columns, chosen, line / size), 0)
    for goal in ("body", "whole"):
        needs = {j: max(getattr(columns[j], goal) - widths[j], 0) for j in chosen}
        if total := sum(needs.values()):
            given = min(spare, total)
            widths = {j: widths[j] + needs[j] * given / total for j in chosen}
            spare -= given
    return Block(size, widths)
