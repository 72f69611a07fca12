"""Channels from matrices in text, JSON and .npy files: one channel, or one a qubit."""

import contextlib
import io
import re
import warnings
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..._support.arrays import ComplexArray, complex_array, quote
from ..._support.typed import naming
from ...limits import MAX_QUBITS
from ...noise.channel import Channel
from ...noise.forms import Channels
from ...noise.representations import REPRESENTATIONS
from .. import literals
from ..text import Notes
from . import tables

_KEYS = {"ptm": 4, "ptms": 4, "kraus": 2, "kraus_operators": 2, "channels": None, "qubits": None}
_KEYS |= dict.fromkeys(REPRESENTATIONS, 4)
_HINT = "for a device, give a table with columns T1 and T2, or IBM's properties JSON"
_MAX_TEXT = 200_000  # four times what 25 complex matrices take


def load_npy(data: bytes) -> ComplexArray:
    try:
        array = np.load(io.BytesIO(data), allow_pickle=False)
    except Exception as error:  # a damaged header can raise almost anything
        cause = "pickled objects are never loaded" if "pickle" in str(error) else "it is damaged"
        raise ValueError(f"not a plain array of numbers: {cause}") from None
    return complex_array("the array", array)


@dataclass(frozen=True)
class MatrixReader:
    representation: str | None  # of 4 x 4 matrices; None is a PTM, unless it fits another better
    notes: Notes

    def from_array(self, array: ComplexArray) -> Channels:
        """Matrices (4, 4) or Kraus operators (k, 2, 2), or either of them for each qubit."""
        make: Callable[[ComplexArray], Channel]
        if array.shape[-2:] == (4, 4) and array.ndim <= 3:
            make, depth, what = self._square, 2, REPRESENTATIONS[self.representation or "ptm"][0]
        elif array.shape[-2:] == (2, 2) and array.ndim <= 4 and not self.representation:
            make, depth, what = Channel.from_kraus, 3, "Kraus operators"
        elif self.representation:
            raise ValueError(f"a {self.representation} matrix has shape 4 x 4, got {array.shape}")
        else:
            raise ValueError(f"shape {array.shape} is neither 4 x 4 PTMs nor 2 x 2 Kraus operators")
        channels = make(array) if array.ndim <= depth else _each_qubit(make, array)
        several = f" for each of {len(array)} qubits" * isinstance(channels, list)
        self.notes.say(f"read as {what}{several}")
        return channels

    def _square(self, matrix: ComplexArray) -> Channel:
        if self.representation:
            return Channel.from_matrix(matrix, self.representation)
        return Channel.from_ptm(matrix)

    def from_text(self, text: str) -> Channels:
        """Matrices in brackets, or else rows of a table."""
        if len(text) > _MAX_TEXT:
            raise ValueError(
                f"this is far too long for the 4 x 4 matrices of {MAX_QUBITS} qubits, and no line "
                "names the columns T1 and T2"
            )
        if not (found := literals.nested(text)):
            return self.from_array(tables.read(text, self.notes))
        values, around = found
        for line in around:
            if len(re.findall(r"(?<![\w.])\d[\d.]*", line)) > 3:
                raise ValueError(f"{quote(line)} has numbers outside the brackets of a matrix")
            if re.search(r"\w", re.sub(r"(np\.)?(array|matrix)\(|dtype=\S+", "", line)):
                self.notes.say(f"skipped {quote(line.strip())} outside the brackets")
        return self.from_array(complex_array("the matrix", values if values[1:] else values[0]))

    def from_json(self, content: Any, size: int | None = None) -> Channels:
        """Nested lists, or an object that holds them under a key such as "ptm" or "kraus"."""
        if isinstance(content, dict) and not _is_complex(content):
            keys = [k for k in content if k in _KEYS and isinstance(content[k], list | dict)]
            keys = [key for key in keys if _KEYS[key]] or keys
            keys = [key for key in keys if key.startswith(("ptm", "kraus"))] or keys
            if len(keys) != 1:
                raise ValueError(
                    f'expected one key "ptm" or "kraus", got {quote(list(content))}; {_HINT}'
                )
            named = keys[0] if keys[0] in set(REPRESENTATIONS) - {"ptm"} else None
            reader = replace(self, representation=self.representation or named)
            return reader.from_json(content[keys[0]], _KEYS[keys[0]])
        if isinstance(content, list) and any(
            isinstance(c, dict) and not _is_complex(c) for c in content
        ):
            if len(content) > MAX_QUBITS:
                self.from_json(content[0])  # a list of something else is refused for what it is
            return _each_qubit(self.from_json, content)
        nested = _numbers(content, depth=0)
        if isinstance(nested, list) and len({len(item) for item in nested if _depth(item) > 2}) > 1:
            return _each_qubit(self.from_json, content)  # each has its own number of operators
        array = complex_array("the matrix", nested)
        readings = [array]
        if array.shape[-1:] == (2,) and array.ndim > 2 and not array.imag.any():
            readings.append(array[..., 0] + 1j * array[..., 1])  # pairs [real, imaginary]
        readings = [a for a in readings if size in (None, a.shape[-1] if a.ndim else 0)]
        if not readings:
            raise ValueError(
                f"shape {array.shape} does not end in {size} x {size}, as its key says"
            )
        if not any(a.shape[-2:] in ((2, 2), (4, 4)) for a in readings):
            raise ValueError(f"shape {array.shape} is no PTM and no Kraus operators; {_HINT}")
        return self._only_reading(readings)

    def _only_reading(self, readings: list[ComplexArray]) -> Channels:
        """A last axis of length 2 may hold columns or complex parts; only one is a channel."""
        valid = []
        for array in readings:
            with contextlib.suppress(ValueError), warnings.catch_warnings(action="ignore"):
                replace(self, notes=Notes()).from_array(array)
                valid.append(array)
        if len(valid) > 1:
            raise ValueError(
                "the operators are a channel both as real matrices and as [real, imaginary] pairs; "
                'write each entry as text, such as "0.5+0j"'
            )
        return self.from_array((valid or readings)[-1])


def _each_qubit(make: Callable[[Any], Channels], items: Any) -> Channels:
    if len(items) == 1:
        return make(items[0])
    if not 1 < len(items) <= MAX_QUBITS:
        raise ValueError(f"it holds {len(items)} channels, and codes have 2 to {MAX_QUBITS} qubits")
    channels = []
    for qubit, item in enumerate(items):
        with naming(f"qubit {qubit}"), warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            if not isinstance(channel := make(item), Channel):
                raise ValueError("expected one channel, got several")
        channels.append(channel)
        for warning in caught:
            warnings.warn(f"qubit {qubit}: {warning.message}", stacklevel=2)
    return channels


def _is_complex(content: dict[str, Any]) -> bool:
    return set(content) in ({"re", "im"}, {"real", "imag"})


def _depth(nested: Any) -> int:
    return 1 + _depth(nested[0]) if isinstance(nested, list) and nested else 0


def _numbers(content: Any, depth: int) -> Any:
    if isinstance(content, list) and depth < 5:
        return [_numbers(item, depth + 1) for item in content]
    if isinstance(content, dict) and _is_complex(content) and depth < 5:
        imaginary, real = (_numbers(content[key], depth) for key in sorted(content))
        parts = complex_array("real and imaginary parts", [real, imaginary])
        return (parts[0] + 1j * parts[1]).tolist()
    if isinstance(content, str):
        try:
            return literals.entry(content)
        except ValueError as error:
            raise ValueError(f"{error}; {_HINT}") from None
    if isinstance(content, bool) or not isinstance(content, int | float):
        raise ValueError(f"expected a number, got {quote(content)}; {_HINT}")
    return content
