"""The LaTeX of a table, whether it was written in Markdown or is a DataFrame."""

import re
from collections.abc import Callable
from typing import NamedTuple

from docutils import nodes

from scripts.pdf.columns import GAP, Block, Column, lay_out
from scripts.pdf.fonts import CODE_WIDTH, advance

LINE = 440.0  # \textwidth of book.sty, in points
BOX_PADDING = 24.0
MOST_LINES_UNBROKEN = 16
CODE_BREAK = re.compile(r"(?<=[._/,(=])(?=[^\W\d])")
_NUMBER = re.compile(r"[-−+<>≤≥]? ?\.?\d[\d.,e+\-%±×() ]*[*!?]?|NaN|-?inf|[-–—]|")
_MATH_MARKUP = re.compile(r"\\(math[a-z]+|operatorname|text|(wide)?(hat|tilde)|bar)\b|[{}^_ ]")


class Cell(NamedTuple):
    start: int
    span: int
    node: nodes.entry


def table_latex(table: nodes.table, render: Callable[[nodes.Element], str], boxed: bool) -> str:
    """A table that fits the line. One in a box cannot run on to the next page."""
    head, body = _rows(table, nodes.thead), _rows(table, nodes.tbody)
    count = max((cell.start + cell.span for row in head + body for cell in row), default=0)
    if not count:
        return ""
    numeric = [_is_numeric(_column(body, j)) for j in range(count)]
    for j in range(count):
        if numeric[j]:
            _set_as_numbers(_column(body, j))
    columns = _measure(head, body, count)
    stubs = table.get("stubs", 0)
    blocks = lay_out(columns, stubs, LINE - BOX_PADDING if boxed else LINE)

    parts = []
    for block in blocks:
        kinds = {j: "R" if numeric[j] and j >= stubs else "P" for j in block.widths}
        spec = "".join(
            f"{kinds[j]}{{{width * block.size:.1f}pt}}" for j, width in block.widths.items()
        )
        heading = "".join(
            f"{_line(row, block, kinds, render, heading=True)}\\\\\n{_rules(row, block)}"
            for row in head
        )
        top = f"\\toprule\n{heading}\\midrule\n" if head else "\\toprule\n"
        heights = [_height(row, block) for row in body]
        lines = [_line(row, block, kinds, render, heading=False) for row in body]
        joint = "\\rowgap\n" if max(heights, default=1) > 1 else ""
        if boxed or sum(heights) <= MOST_LINES_UNBROKEN:
            name, rows, foot = "shorttable", [f"{line}\\\\\n" for line in lines], "\\bottomrule\n"
        else:
            # A starred line end keeps a lone row from the foot or the head of a page.
            tied = (0, 1, len(lines) - 3, len(lines) - 2)
            rows = [line + ("\\\\*\n" if i in tied else "\\\\\n") for i, line in enumerate(lines)]
            name, top, foot = "runningtable", f"{top}\\endhead\n\\bottomrule\n\\endfoot\n", ""
        content = top + joint.join(rows) + foot
        parts.append(f"\n\\begin{{{name}}}{{{block.size}}}{{{spec}}}\n{content}\\end{{{name}}}\n")
    return "".join(parts)


def _rows(table: nodes.table, part: type) -> list[list[Cell]]:
    rows = []
    for row in [row for section in table.findall(part) for row in section]:
        cells, start = [], 0
        for entry in row:
            cells.append(Cell(start, entry.get("morecols", 0) + 1, entry))
            start += cells[-1].span
        rows.append(cells)
    return rows


def _column(rows: list[list[Cell]], j: int) -> list[nodes.entry]:
    return [cell.node for row in rows for cell in row if (cell.start, cell.span) == (j, 1)]


def _is_numeric(entries: list[nodes.entry]) -> bool:
    return all(_NUMBER.fullmatch(entry.astext().strip()) for entry in entries)


def _set_as_numbers(entries: list[nodes.entry]) -> None:
    """Use true minus signs, and keep a number with its standard error."""
    for text in [text for entry in entries for text in entry.findall(nodes.Text)]:
        signed = re.sub(r"(?<!\d)-(?=[\d.i])", "−", text)
        text.parent.replace(text, nodes.Text(re.sub(r"(?<!,) ", "\xa0", signed)))


def _words(node: nodes.Node) -> list[float]:
    """The width in ems of each stretch between two places where a line may break."""
    widths = [0.0]
    for text in node.findall(nodes.Text):
        parent = text.parent
        if isinstance(parent, nodes.math):
            symbols = re.sub(r"\\[A-Za-z]+", "x", _MATH_MARKUP.sub("", text))
            pieces = [0.68 * len(part) + 0.4 for part in re.split(r"(?<=[=+])", symbols)]
        elif isinstance(parent, nodes.literal):
            parts = [part for word in re.split("(?<= )", text) for part in CODE_BREAK.split(word)]
            pieces = [CODE_WIDTH * len(part) for part in parts]
        else:
            stretch = 1.1 if isinstance(parent, nodes.strong) else 1.0
            pieces = [stretch * sum(map(advance, word)) for word in re.split(r"(?<=[ \n])", text)]
        widths[-1] += pieces[0]
        widths += pieces[1:]
    return widths


def _measure(head: list[list[Cell]], body: list[list[Cell]], count: int) -> list[Column]:
    columns = []
    for j in range(count):
        above, below = ([_words(entry) for entry in _column(rows, j)] for rows in (head, body))
        word = max(map(max, above + below), default=0)
        widest = max(map(sum, below), default=0)
        columns.append(Column(word, widest, max([widest, *map(sum, above)])))
    for cell in [cell for row in head + body for cell in row if cell.span > 1]:
        words, gaps = _words(cell.node), GAP * (cell.span - 1)
        spanned = columns[cell.start : cell.start + cell.span]
        word = max(max(words) - gaps - sum(column.word for column in spanned), 0) / cell.span
        whole = max(sum(words) - gaps - sum(column.whole for column in spanned), 0) / cell.span
        columns[cell.start : cell.start + cell.span] = [
            Column(column.word + word, column.body, column.whole + whole) for column in spanned
        ]
    return columns


def _height(row: list[Cell], block: Block) -> int:
    """Roughly how many lines a row takes."""
    cells = [cell for cell in row if block.widths.get(cell.start)]
    return max(
        (1 + int(sum(_words(c.node)) / (block.widths[c.start] + 0.01)) for c in cells), default=1
    )


def _line(
    row: list[Cell],
    block: Block,
    kinds: dict[int, str],
    render: Callable[[nodes.Element], str],
    heading: bool,
) -> str:
    order, cells = list(block.widths), []
    for cell in row:
        if not (shown := _shown(cell, block)):
            continue
        text = render(cell.node)
        width = sum(block.widths[j] for j in shown) + GAP * (len(shown) - 1)
        if heading and text:
            align = {"R": "raggedleft", "P": "raggedright"}[kinds[shown[0]]]
            align = "centering" if len(shown) > 1 else align
            text = f"\\columnhead{{\\{align}}}{{{text}}}"
        if len(shown) > 1:
            left, right = ("@{}" if order[edge] in shown else "" for edge in (0, -1))
            spec = f"{left}P{{{width * block.size:.1f}pt}}{right}"
            text = f"\\multicolumn{{{len(shown)}}}{{{spec}}}{{{text}}}"
        cells.append(text)
    # \relax keeps a row that opens with a bracket from being read as an option of the last.
    opening = "" if cells and cells[0].startswith("\\multicolumn") else "\\relax "
    return opening + " & ".join(cells)


def _shown(cell: Cell, block: Block) -> list[int]:
    return [j for j in block.widths if cell.start <= j < cell.start + cell.span]


def _rules(row: list[Cell], block: Block) -> str:
    """A line below each heading that spans several columns."""
    order, rules = list(block.widths), ""
    for cell in row:
        if len(shown := _shown(cell, block)) > 1 and cell.node.astext():
            first, last = order.index(shown[0]) + 1, order.index(shown[-1]) + 1
            trim = ("l" if first > 1 else "") + ("r" if last < len(order) else "")
            rules += f"\\cmidrule({trim}){{{first}-{last}}}"
    return rules
