"""What a user may give as noise: models, files of matrices, a device, or several in a row."""

import os
import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from .._support.arrays import library, quote, unknown
from .._support.typed import clean, naming, seconds
from ..noise.channel import Channel
from ..noise.forms import Channels, as_channel, in_turn
from ..noise.representations import REPRESENTATIONS
from ..noise.text import Model, parse
from .channels.ideal_gate import inverse, warn_if_gate
from .devices.calibration import Calibration
from .devices.ibm import from_qiskit
from .noise_files import read_file
from .text import FilePath, Notes

Part = Model | Channels | Calibration
Qubits = Sequence[int | str] | None
_UNMODELLED = "only idling under T1 and T2 is modelled; readout and gate errors are not modelled"
_SAME_QUBITS = "each qubit has its own noise, and every innermost block is given the same qubits"


def load_noise(
    source: FilePath | Any,
    *,
    time: str | None = None,
    qubits: int | Qubits = None,
    representation: str | None = None,
    remove_gate: str | None = None,
) -> Channels:
    """A model such as "damping:p=0.1,lam=0.2", or a file: one channel, or a list of one a qubit.

    A calibration table, or a Qiskit backend or Target, needs `time`, such as "1us", and `qubits`:
    a list, "0-4", "best:5", or how many of the first to take. `representation` names a 4 x 4
    matrix that is not a PTM, and `remove_gate` the gate whose tomography it is.

    >>> round(load_noise("thermal:t1=100us,t2=80us,time=1us").infidelity, 5)
    0.0058
    """
    count = qubits if isinstance(qubits, int) else None
    if isinstance(qubits, str) and (best := re.fullmatch(r"best[: ]?(\d+)", qubits)):
        count, qubits = int(best[1]), "best"
    chosen = None if isinstance(qubits, int) else qubits
    found = Source.read(source, time, chosen, representation, remove_gate)
    count = count or (None if found.takes_best else len(found.qubits))
    if found.table and not count:
        raise ValueError(
            f"{found.name} is a calibration table: say which qubits, or how many, as in 'best:5'"
        )
    found.notes.log(found.name)
    return found.on(count or None)


@dataclass(frozen=True)
class Source:
    """Noise that has been read, before it is known which code it will act on."""

    name: str
    content: Part | tuple[Part, ...]  # several act in turn
    time: str | None
    qubits: list[str]
    notes: Notes = field(default_factory=Notes)

    @classmethod
    def read(
        cls,
        source: FilePath | Any,
        time: str | None = None,
        qubits: Qubits = None,
        representation: str | None = None,
        remove_gate: str | None = None,
    ) -> "Source":
        return cls.read_all([source], time, qubits, representation, remove_gate)[0]

    @classmethod
    def read_all(
        cls,
        sources: Sequence[FilePath | Any],
        time: str | None,
        qubits: Qubits,
        representation: str | None = None,
        remove_gate: str | None = None,
    ) -> list["Source"]:
        """Each option serves those of the sources that it is for, and must not go unused."""
        if representation and representation not in REPRESENTATIONS:
            raise unknown("representation", representation, REPRESENTATIONS)
        if isinstance(qubits, str):
            qubits = re.findall(r"[^,;\s]+", re.sub(r"\s*-\s*", "-", clean(qubits)).strip("[]()"))
        labels, found = [] if qubits is None else [str(qubit) for qubit in qubits], []
        for source in sources:
            notes, named = Notes(), isinstance(source, str | os.PathLike)
            name = os.fspath(source) if named else "the given noise"
            given = _split(name) if named else [source]
            parts = tuple(_read_part(g, time, representation, remove_gate, notes) for g in given)
            tables = [part for part in parts if isinstance(part, Calibration)]
            if len(tables) > 1:
                raise ValueError(f"{name} has {len(tables)} calibration tables; give one")
            chosen = tables[0].expand(labels) if tables else labels
            found.append(cls(name, parts if parts[1:] else parts[0], time, chosen, notes))
        every = [part for each in found for part in each.parts]
        timed = any(isinstance(part, Model) and part.name == "thermal" for part in every)
        if not any(each.table for each in found) and (labels or (time and not timed)):
            raise ValueError("a time or qubits apply to a calibration table, and none was given")
        if (representation or remove_gate) and not any(
            isinstance(p, Channel | list) for p in every
        ):
            raise ValueError("a representation or a gate applies to a matrix, and none was given")
        return found

    @property
    def parts(self) -> tuple[Part, ...]:
        return self.content if isinstance(self.content, tuple) else (self.content,)

    @property
    def table(self) -> Calibration | None:
        return next((part for part in self.parts if isinstance(part, Calibration)), None)

    @property
    def takes_best(self) -> bool:
        return [qubit.lower() for qubit in self.qubits] == ["best"]

    def fits(self, n: int) -> bool:
        """Whether there is noise for a code of n qubits."""
        if any(isinstance(part, list) and len(part) != n for part in self.parts):
            return False
        if self.table and self.takes_best:
            return len(self.table.complete()) >= n
        return not self.table or (
            len(self.qubits) == n if self.qubits else len(self.table.rows) >= n
        )

    def used(self, n: int) -> list[str]:
        """The qubits of a calibration table that such a code takes."""
        if not self.table:
            return []
        with naming(self.name):
            if self.takes_best:
                return self.table.best(n, self._seconds() if self.time else 0)
            if self.qubits and len(self.qubits) != n:
                raise ValueError(f"the code has {n} qubits, but {len(self.qubits)} were chosen")
            return self.qubits or self.table.first(n)

    def remarks(self, n: int) -> list[str]:
        """How the noise was read, and which qubits a code of this size takes."""
        remarks = [f"{self.name}: {line}" for line in self.notes.lines()]
        if self.table:
            which = (
                f"the best {n} " if self.takes_best else "" if self.qubits else f"the first {n} "
            )
            if self.takes_best and (gaps := len(self.table.rows) - len(self.table.complete())):
                remarks.append(
                    f"{self.name}: passed over {gaps} of its qubits for want of T1 or T2"
                )
            remarks += [
                _UNMODELLED,
                f"using {which}qubits of {self.name}: {', '.join(self.used(n))}",
            ]
        if self.table or any(isinstance(part, list) for part in self.parts):
            remarks.append(_SAME_QUBITS)
        return remarks

    def on(self, n: int | None) -> Channels:
        """The noise on a code of n qubits."""
        return in_turn([self.part_on(part, n) for part in self.parts])

    def part_on(self, part: Part, n: int | None) -> Channels:
        if isinstance(part, Model):
            return part.channel()
        if isinstance(part, Calibration):
            used, time = self.used(n or 0), self._seconds()
            with naming(self.name):
                return part.channels(used, time)
        if isinstance(part, list) and n and len(part) != n:
            raise ValueError(f"the code has {n} qubits, but {self.name} has {len(part)}")
        return part

    def _seconds(self) -> float:
        if not self.time:
            raise ValueError(f"{self.name} is a calibration table and needs a time: --time 1us")
        with naming("time"):
            return seconds(clean(str(self.time)))


def read_content(source: str, time: str | None = None) -> Part | tuple[Part, ...]:
    parts = tuple(_read_part(text, time, None, None, Notes()) for text in _split(source))
    return parts if parts[1:] else parts[0]


def _is_file(text: str) -> bool:
    return os.path.isfile(text)  # noqa: PTH113  (Path raises if the name is too long)


def _split(text: str) -> list[str]:
    """At each plus that is neither part of a number nor of a file's name."""
    parts: list[str] = []
    for piece in [text] if _is_file(text) else text.split("+"):
        signed = parts and re.search(r"(\d\.?e|[=,(\[])\s*$", parts[-1], re.IGNORECASE)
        if parts and (_is_file(f"{parts[-1]}+{piece}") or (signed and not _is_file(parts[-1]))):
            parts[-1] += f"+{piece}"
        else:
            parts.append(piece)
    return [part.strip() for part in parts] if parts[1:] else parts


def _read_part(
    given: Any, time: str | None, representation: str | None, gate: str | None, notes: Notes
) -> Part:
    if isinstance(given, str):
        like_a_model = re.match(r"\s*[a-z][\w-]+\s*(:(?![/\\])|$)", given, re.IGNORECASE)
        if like_a_model and not _is_file(given):
            return parse(given, time)
        with naming(given):
            content, place = read_file(given, representation, notes), Path(given).name
    elif library(given) == "qiskit" and (table := from_qiskit(given)):
        return table
    elif isinstance(given, list | tuple | Channel) or library(given):
        listed = isinstance(given, list | tuple)
        content, place = list(map(as_channel, given)) if listed else as_channel(given), "the noise"
    else:
        raise ValueError(
            f"expected a model, a file name, a channel or a device, got {quote(given)}"
        )
    if isinstance(content, Calibration):
        return content
    if gate:
        content = in_turn([inverse(gate), content])
        notes.say(f"removed the gate {gate}, which leaves the noise that follows it")
    for qubit, channel in enumerate(content if isinstance(content, list) else [content]):
        if channel.shape:
            raise ValueError(
                f"expected one channel, or a list of one a qubit; got {quote(channel)}"
            )
        warn_if_gate(channel, f"qubit {qubit} of " * isinstance(content, list) + place)
    return content
