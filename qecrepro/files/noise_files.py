"""Tell what kind of noise a file holds, and hand it to that reader."""

import os
import re

from .._support.arrays import quote
from .._support.typed import clean
from ..noise.forms import Channels
from .channels.reader import MatrixReader, load_npy
from .devices.calibration import Calibration
from .devices.ibm import from_properties
from .devices.tables import from_text as calibration_from_text
from .text import FilePath, Notes, decode, parse_json, read_bytes
from .workbooks import sheets as workbook_sheets


def read_file(path: FilePath, representation: str | None, notes: Notes) -> Channels | Calibration:
    data, name = read_bytes(path), os.fspath(path).lower()
    reader = MatrixReader(representation, notes)
    if data.startswith(b"\x93NUMPY") or name.endswith(".npy"):
        return reader.from_array(load_npy(data))
    text = _sheet(data, notes) if data.startswith(b"PK\x03\x04") else decode(data)
    if name.endswith(".json") or (
        re.match(r"""\s*(\[\s*)*(\{\s*["}]|")""", text) and text.lstrip()[0] in "[{"
    ):
        return _from_json(text, reader)
    if re.match(r"\s*\[\s*\[[^\]]*,", text) and not re.search(r"[ij;]|\.[,\] ]|,\s*\]", text):
        return _from_json(text, reader)  # it may hold pairs [real, imaginary]
    return calibration_from_text(text, notes) or reader.from_text(text)


def _from_json(text: str, reader: MatrixReader) -> Channels | Calibration:
    content = parse_json(text)
    if table := from_properties(content):
        reader.notes.say(f"read as IBM backend properties of {len(table.rows)} qubits")
        return table
    return reader.from_json(content)


def _sheet(data: bytes, notes: Notes) -> str:
    """The one sheet of a workbook, or its one calibration table."""
    sheets = {name: clean(text) for name, text in workbook_sheets(data).items()}
    if len(sheets) > 1:
        tables = [name for name, text in sheets.items() if calibration_from_text(text, Notes())]
        if len(tables) != 1:
            raise ValueError(
                f"any of the sheets {quote(tables or list(sheets))} could be meant; keep one"
            )
        notes.say(f"read the sheet {quote(tables[0])}, and none of the others")
        return sheets[tables[0]]
    return "".join(sheets.values())
