"""Channels from matrices in text, JSON and .npy files: one channel, or one a qubit."""

import contextlib
import re
import warnings
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

from ..._support.arrays import ComplexArray, complex_array, quote
from ..._support.typed import naming
from ...limits import MAX_MATRIX_TEXT, MAX_QUBITS
from ...noise.channel import Channel
from ...noise.forms import Channels
from ...noise.representations import REPRESENTATIONS
from .. import literals
from ..text import Notes
from . import tables

# Keys of a JSON object: those of matrices with their side, and those of a list of channels.
_SIDES = dict.fromkeys([*REPRESENTATIONS, "ptms"], 4) | {"kraus": 2, "kraus_operators": 2}
_LIST_KEYS = ("channels", "qubits")
_HINT = "for a device, give a table with columns T1 and T2, or IBM's properties JSON"


@dataclass(frozen=True)
class MatrixReader:
    representation: str | None  # of 4 x 4 matrices; None is a PTM, unless it fits another better
    notes: Notes

    def from_array(self, array: ComplexArray) -> Channels:
        """Matrices (4, 4) or Kraus operators (k, 2, 2), or either of them for each qubit."""
        if array.shape[-2:] == (4, 4) and array.ndim <= 3:
            what = REPRESENTATIONS[self.representation or "ptm"][0]
            channels = self._square(array) if array.ndim == 2 else _each_qubit(self._square, array)
        elif self.representation:
            raise ValueError(f"a {self.representation} matrix has shape 4 x 4, got {array.shape}")
        elif array.shape[-2:] == (2, 2) and array.ndim <= 4:
            what = "Kraus operators"
            make = Channel.from_kraus
            channels = make(array) if array.ndim <= 3 else _each_qubit(make, array)
        else:
            raise ValueError(f"shape {array.shape} is neither 4 x 4 PTMs nor 2 x 2 Kraus operators")
        if isinstance(channels, list):
            what += f" for each of {len(channels)} qubits"
        self.notes.say(f"read as {what}")
        return channels

    def _square(self, matrix: ComplexArray) -> Channel:
        if self.representation:
            return Channel.from_matrix(matrix, self.representation)
        return Channel.from_ptm(matrix)

    def from_text(self, text: str) -> Channels:
        """Matrices in brackets, or else rows of a table."""
        if len(text) > MAX_MATRIX_TEXT:
            raise ValueError(
                f"this is far too long for the 4 x 4 matrices of {MAX_QUBITS} qubits, and no line "
                "names the columns T1 and T2"
            )
        bracketed = literals.in_brackets(text)
        if not bracketed:
            return self.from_array(tables.read(text, self.notes))
        for _, words in bracketed.other:
            if len(re.findall(r"(?<![\w.])\d[\d.]*", words)) > 3:
                raise ValueError(f"{quote(words)} has numbers outside the brackets of a matrix")
            self.notes.say(f"skipped {quote(words)} outside the brackets")
        stack = complex_array("the matrix", [array.values.tolist() for array in bracketed.found])
        return self.from_array(stack[0] if len(stack) == 1 else stack)

    def from_json(self, content: Any, side: int | None = None) -> Channels:
        """Nested lists, or an object that holds them under a key such as "ptm" or "kraus"."""
        if _is_object(content):
            return self._from_object(content)
        if isinstance(content, list) and any(map(_is_object, content)):
            if len(content) > MAX_QUBITS:
                self.from_json(content[0])  # a list of something else is refused for what it is
            return _each_qubit(self.from_json, content)
        try:
            nested = literals.json_numbers(content)
        except ValueError as error:
            raise ValueError(f"{error}; {_HINT}") from None
        if _has_unequal_kraus_sets(nested):
            return _each_qubit(self.from_json, content)
        return self._only_reading(_readings(complex_array("the matrix", nested), side))

    def _from_object(self, content: dict[str, Any]) -> Channels:
        key = _channel_key(content)
        named = key if key in REPRESENTATIONS and key != "ptm" else None
        reader = replace(self, representation=self.representation or named)
        return reader.from_json(content[key], _SIDES.get(key))

    def _only_reading(self, readings: list[ComplexArray]) -> Channels:
        """The one reading that is a channel; if none is, the last one gives the reason."""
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
        return self.from_array(valid[0] if valid else readings[-1])


def _channel_key(content: dict[str, Any]) -> str:
    """The key that holds the channel. A PTM or Kraus operators go before any other form."""
    nested = [key for key, value in content.items() if isinstance(value, list | dict)]
    matrices = [key for key in nested if key in _SIDES]
    preferred = [key for key in matrices if key.startswith(("ptm", "kraus"))]
    keys = preferred or matrices or [key for key in nested if key in _LIST_KEYS]
    if len(keys) != 1:
        raise ValueError(f'expected one key "ptm" or "kraus", got {quote(list(content))}; {_HINT}')
    return keys[0]


def _readings(array: ComplexArray, side: int | None) -> list[ComplexArray]:
    """In JSON, a last axis of length 2 may hold columns, or pairs [real, imaginary]."""
    readings = [array]
    if array.ndim > 2 and array.shape[-1] == 2 and not array.imag.any():
        readings.append(array[..., 0] + 1j * array[..., 1])
    if side:
        readings = [each for each in readings if each.shape[-1:] == (side,)]
    if not readings:
        raise ValueError(f"shape {array.shape} does not end in {side} x {side}, as its key says")
    if not any(each.shape[-2:] in ((2, 2), (4, 4)) for each in readings):
        raise ValueError(f"shape {array.shape} is no PTM and no Kraus operators; {_HINT}")
    return readings


def _each_qubit(make: Callable[[Any], Channels], items: Any) -> Channels:
    """A channel from each item, with its qubit named in any error or warning."""
    if len(items) == 1:
        return make(items[0])
    if not 1 < len(items) <= MAX_QUBITS:
        raise ValueError(f"it holds {len(items)} channels, and codes have 2 to {MAX_QUBITS} qubits")
    channels = []
    for qubit, item in enumerate(items):
        with naming(f"qubit {qubit}"), warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            channel = make(item)
            if not isinstance(channel, Channel):
                raise ValueError("expected one channel, got several")
        channels.append(channel)
        for warning in caught:
            warnings.warn(f"qubit {qubit}: {warning.message}", stacklevel=2)
    return channels


def _is_object(content: Any) -> bool:
    return isinstance(content, dict) and not literals.is_complex(content)


def _has_unequal_kraus_sets(nested: Any) -> bool:
    """Whether each qubit has its own number of operators, so that they form no single array."""
    if not isinstance(nested, list):
        return False
    return len({len(item) for item in nested if _depth(item) > 2}) > 1


def _depth(nested: Any) -> int:
    return 1 + _depth(nested[0]) if isinstance(nested, list) and nested else 0
