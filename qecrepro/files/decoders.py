"""Decoder files: JSON to load again, CSV to read."""

import json
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from .._support.arrays import IntArray, quote, unknown
from .._support.progress import progress
from .._support.staging import staging
from .._support.typed import naming
from ..codes.gates import logical_gate, transversal_gates, usable_by_level
from ..codes.paulis import Pauli
from ..codes.stabilizer import StabilizerCode
from ..decoders.names import DECODERS, SOFT
from ..decoders.table import Decoder
from ..limits import MAX_LEVELS
from ..tables import csv_text
from .text import FilePath, decode, is_bare_name, parse_json, printable, read_bytes

FORMAT, FORMAT_VERSION = "qecrepro-decoder", 1
_MAX_ROWS = 2**19  # eight levels of a 17-qubit code
_MAX_BYTES = 400_000_000  # that many rows, however they are indented


def save_decoder(decoder: Decoder, path: FilePath) -> None:
    """Write the lookup tables to a .json file, which `load_decoder` reads, or to a .csv file."""
    path = Path(path)
    refuse_too_long(decoder.codes)
    text = _as_csv(decoder) if suffix(path) == ".csv" else _as_json(decoder)
    with staging(path.parent) as scratch:
        (scratch / path.name).write_text(text, "utf-8", newline="")


def refuse_too_long(codes: Sequence[StabilizerCode]) -> None:
    for code in codes:
        code.group.refuse_to_list("a saved decoder")
    if (rows := sum(code.group.size for code in codes)) > _MAX_ROWS:
        raise ValueError(f"the tables have {rows:,} rows, and {_MAX_ROWS:,} fit; save fewer levels")


def suffix(path: Path) -> str:
    if path.suffix.lower() not in (".json", ".csv"):
        raise ValueError(f"a decoder file must end in .json or .csv, got '{path}'")
    return path.suffix.lower()


def _as_csv(decoder: Decoder) -> str:
    # The letter keeps a spreadsheet from reading a syndrome as a number.
    return csv_text(
        [
            {"code": code.name, "level": level, **row}
            | {"syndrome": f"s{row['syndrome']}", "gates": " ".join(row["gates"])}
            for level, code in enumerate(decoder.codes, start=1)
            for row in decoder.table(level)
        ]
    )


def _as_json(decoder: Decoder) -> str:
    """Valid JSON with one syndrome a line."""
    levels = []
    for level, code in enumerate(decoder.codes, start=1):
        fields = {
            key: getattr(code, key) for key in ("name", "generators", "logical_x", "logical_z")
        }
        rows = ",\n".join(f"    {json.dumps(row)}" for row in decoder.table(level))
        levels.append(
            f'  {{"level": {level}, "code": {json.dumps(fields)}, "table": [\n{rows}\n  ]}}'
        )
    head = f'"format": "{FORMAT}", "format_version": {FORMAT_VERSION}'
    return f'{{{head}, "levels": [\n' + ",\n".join(levels) + "\n]}\n"


def read_decoder(source: FilePath) -> str | Decoder:
    """A decoder's name, or the decoder in a file."""
    name = str(source)
    if name.lower() in (names := [*DECODERS, SOFT]):
        return name.lower()
    if is_bare_name(name):
        raise unknown("decoder or file", name, names)
    return load_decoder(name)


def load_decoder(path: FilePath) -> Decoder:
    """The decoder in a JSON file that `save_decoder` or `qecrepro decoder` wrote."""
    with naming(path):
        if Path(path).suffix.lower() == ".csv":
            raise ValueError("the CSV form is for reading; save the decoder as .json to load it")
        content = parse_json(decode(read_bytes(path, _MAX_BYTES)))
        if not isinstance(content, dict) or content.get("format") != FORMAT:
            raise ValueError(f'not a decoder file: it lacks "format": "{FORMAT}"')
        version = content.get("format_version")
        if version != FORMAT_VERSION:
            newer = isinstance(version, int | float) and version > FORMAT_VERSION
            hint = "is newer than this qecrepro reads; upgrade it" if newer else "is unknown"
            raise ValueError(f"format version {quote(version)} {hint}")
        try:
            levels = content["levels"]
            if not 1 <= len(levels) <= MAX_LEVELS:
                raise ValueError(f"it has {len(levels)} levels, and 1 to {MAX_LEVELS} are allowed")
            if [level["level"] for level in levels] != list(range(1, len(levels) + 1)):
                raise ValueError("its levels must be numbered 1, 2, ... in order")
            codes, tables = zip(*map(_level, levels), strict=True)
        except KeyError as missing:
            raise ValueError(f"the decoder lacks the field {missing}") from None
        except TypeError:
            raise ValueError("a field of the decoder has the wrong type") from None
    decoder = Decoder(codes, tables)
    _remark_on_missing_gates(decoder, path)
    return decoder


def _remark_on_missing_gates(decoder: Decoder, path: FilePath) -> None:
    for level, usable in enumerate(usable_by_level(decoder.codes)):
        names = transversal_gates(decoder.codes[level]).names
        used = [names[gate] for gate in np.unique(decoder.gate_indices[level])]
        if missing := [name for name in used if name not in usable]:
            warnings.warn(
                f"{path}: level {level + 1} uses logical gates that the levels below cannot carry "
                f"out transversally ({', '.join(missing)}). It is replayed as saved; find the "
                "decoder again for one that can be built",
                stacklevel=3,
            )
            return


def _level(level: dict[str, Any]) -> tuple[StabilizerCode, IntArray]:
    """Rebuild the table from the physical operations, so that an edited file means what it says."""
    fields = level["code"]
    logicals = fields["logical_x"], fields["logical_z"]
    code = StabilizerCode(fields["generators"], *logicals, name=printable(str(fields["name"])))
    refuse_too_long([code])
    rows = sorted(level["table"], key=lambda row: row["syndrome"])
    syndromes = [f"{s:0{code.n - 1}b}" for s in range(code.group.size)]
    if [row["syndrome"] for row in rows] != syndromes:
        raise ValueError(
            f"level {level['level']} must list each of {len(syndromes)} syndromes once"
        )
    table = []
    for syndrome, row in enumerate(progress(rows, "syndromes")):
        with naming(f"level {level['level']}, syndrome {row['syndrome']}"):
            recovery = Pauli.parse(row["recovery"])
            if recovery.n != code.n or code.group.syndrome(recovery) != syndrome:
                raise ValueError(f"the recovery {quote(row['recovery'])} has another syndrome")
            table.append(logical_gate(code, recovery, tuple(row["gates"])))
            stated, acts_as = row["logical_gate"], transversal_gates(code).names[table[-1]]
            if stated != acts_as:
                raise ValueError(
                    f"logical_gate is {quote(stated)}, but the row acts as {acts_as!r}"
                )
    return code, np.array(table)
