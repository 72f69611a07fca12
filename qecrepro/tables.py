"""Rows of values as CSV, Markdown, HTML or aligned text."""

import csv
import io
from collections.abc import Iterable, Mapping, Sequence
from html import escape
from typing import Any

Rows = Sequence[Mapping[str, Any]]


def csv_text(rows: Rows) -> str:
    """Write rows as CSV, with numbers to seven digits.

    Args:
        rows: A dict for each row. Each key that any row has becomes a column.

    Returns:
        The text, with a line of headings.

    Examples:
        >>> csv_text([{"level": 1}, {"level": 2, "error": 1 / 3}]).splitlines()
        ['level,error', '1,', '2,0.3333333']
    """

    def cell(value: Any) -> Any:
        if isinstance(value, str) and value.lstrip().startswith(("=", "+", "-", "@")):
            return f"'{value}"  # a spreadsheet would run it as a formula
        return f"{value:.7g}" if isinstance(value, float) else value

    text = io.StringIO()
    columns = list(dict.fromkeys(key for row in rows for key in row))
    writer = csv.DictWriter(text, columns, lineterminator="\n")
    writer.writeheader()
    writer.writerows({key: cell(value) for key, value in row.items()} for row in rows)
    return text.getvalue()


def markdown(rows: Rows) -> str:
    """Write rows as a Markdown table.

    Args:
        rows: A dict for each row. The keys of the first are the headings.

    Returns:
        The text.

    Examples:
        >>> print(markdown([{"code": "steane", "qubits": 7}]))
        | code | qubits |
        | --- | --- |
        | steane | 7 |
    """
    lines = [list(rows[0]), ["---"] * len(rows[0]), *(row.values() for row in rows)]
    cells = [[str(cell).replace("|", r"\|") for cell in line] for line in lines]
    return "\n".join(f"| {' | '.join(line)} |" for line in cells)


def html(rows: Rows, caption: str) -> str:
    """Write rows as an HTML table, for a notebook.

    Args:
        rows: A dict for each row. The keys of the first are the headings.
        caption: The table's title.

    Returns:
        The text.

    Examples:
        >>> html([{"code": "steane"}], "Codes").splitlines()[1:3]
        ['<tr><th>code</th></tr>', '<tr><td>steane</td></tr>']
    """

    def line(tag: str, cells: Iterable[Any]) -> str:
        return "<tr>" + "".join(f"<{tag}>{escape(str(c))}</{tag}>" for c in cells) + "</tr>"

    lines = [line("th", rows[0]), *(line("td", row.values()) for row in rows)]
    # The classes keep MathJax from typesetting a name that has dollar signs.
    head = f'<table class="tex2jax_ignore mathjax_ignore"><caption>{escape(caption)}</caption>'
    return "\n".join([head, *lines, "</table>"])


def aligned(rows: Rows) -> str:
    """Write rows in columns, for a terminal.

    Args:
        rows: A dict for each row. The keys of the first are the headings.

    Returns:
        The text.

    Examples:
        >>> print(aligned([{"code": "steane", "qubits": 7}]))
        code    qubits
        steane  7
    """
    lines = [list(rows[0]), *([str(cell) for cell in row.values()] for row in rows)]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    return "\n".join("  ".join(map(str.ljust, line, widths)).rstrip() for line in lines)
