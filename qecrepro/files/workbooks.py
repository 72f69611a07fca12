"""An .xlsx workbook as tab-separated text, for the readers of tables."""

import csv
import io
import warnings
import zipfile

from .._support.arrays import quote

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
