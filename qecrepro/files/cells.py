"""Stage one of reading a table: from text or a workbook to rows of cells. No physics here."""

import csv
import io
import re
import warnings
import zipfile
from collections.abc import Iterable, Iterator

from .._support.arrays import quote
from .._support.typed import GROUPED

# Each row that is not blank, with the number of its line.
Rows = list[tuple[int, list[str]]]


def splittings(text: str) -> Iterator[tuple[str, Rows]]:
    """The rows under each delimiter in turn; the reader keeps the one that makes sense."""
    for delimiter in "\t;,|":
        reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
        try:
            rows = [(reader.line_num, [cell.strip() for cell in row]) for row in reader]
        except csv.Error:
            continue
        yield delimiter, [(line, cells) for line, cells in rows if any(cells)]
    # In text aligned with spaces, a unit in brackets belongs to the word before it.
    lines = enumerate(text.splitlines(), start=1)
    yield (
        " ",
        [(n, re.findall(r"\S+(?: [(\[]\w+[)\]])?", line)) for n, line in lines if line.strip()],
    )


def decimal_mark(cells: Iterable[str], delimiter: str) -> str | None:
    """Which of . and , the cells use, judged by those that could not be grouped thousands."""
    marks = set()
    for cell in cells:
        found = re.fullmatch(r"[-+]?[\d.,]*([.,])\d+(e[-+]?\d+)?", cell, re.IGNORECASE)
        if found and not GROUPED[found[1]].fullmatch(cell) and cell.count(found[1]) == 1:
            marks.add(found[1])
    return marks.pop() if len(marks) == 1 else "," if delimiter == ";" and not marks else None


_MAX_UNPACKED = 20_000_000


def sheets(data: bytes) -> dict[str, str]:
    """The text of each sheet that is not empty, by its name."""
    import openpyxl

    try:
        size = sum(member.file_size for member in zipfile.ZipFile(io.BytesIO(data)).infolist())
        if size > _MAX_UNPACKED:
            raise ValueError(f"it unpacks to {size // 10**6} MB")
        with warnings.catch_warnings(action="ignore"):  # of styles, which are not read
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            texts = {}
            for sheet in book.worksheets:
                sheet.reset_dimensions()
                text = io.StringIO()
                csv.writer(text, "excel-tab", lineterminator="\n").writerows(sheet.values)
                texts[sheet.title] = text.getvalue()
    except Exception as error:  # a damaged archive can raise almost anything
        raise ValueError(
            f"this is an archive, but no .xlsx workbook that can be read ({quote(str(error))}); "
            "save a table as CSV, an array as .npy"
        ) from None
    return {name: text for name, text in texts.items() if text.strip()}
