"""A Sphinx extension that marks each line of code with its indent, for book.css to wrap it by."""

import re
from collections.abc import Iterator
from typing import Any

from pygments.formatters import HtmlFormatter

_LEADING_SPACES = re.compile(r"(?:<[^>]*>)*( *)")


class LineFormatter(HtmlFormatter):
    """Puts each line in an element of its own."""

    def wrap(self, source: Iterator[tuple[int, str]]) -> Iterator[tuple[int, str]]:
        return super().wrap(
            (is_line, _marked(html) if is_line else html) for is_line, html in source
        )


def _marked(line: str) -> str:
    indent = len(_LEADING_SPACES.match(line)[1])
    style = f' style="--indent:{indent}"' if indent else ""
    return f'<span class="code-line"{style}>{line}</span>'


def use_line_formatter(app: Any) -> None:
    if app.builder.format == "html":
        app.builder.highlighter.formatter = LineFormatter


def setup(app: Any) -> dict[str, bool]:
    app.connect("builder-inited", use_line_formatter)
    return {"parallel_read_safe": True}
