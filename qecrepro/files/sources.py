"""What a user may give as noise: a model, a file of matrices, or a calibration table."""

import os
import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from ..arrays import quote
from . import calibration, matrices, models
from .calibration import Calibration
from .cells import seconds
from .matrices import Channels
from .models import Model
from .text import FilePath, clean, decode, naming, parse_json, read_bytes


def load_noise(
    source: FilePath, *, time: str | None = None, qubits: int | Sequence[int | str] | None = None
) -> Channels:
    """A model such as "damping:p=0.1,lam=0.2", or a file: one channel, or a list of one a qubit.

    A calibration table needs `time`, such as "1us", and `qubits`: a list, or how many to take.

    >>> round(load_noise("thermal:t1=100us,t2=80us,time=1us").infidelity, 5)
    0.0058
    """
    count = qubits if isinstance(qubits, int) else None
    found = Source.read(source, time, None if isinstance(qubits, int) else qubits)
    if isinstance(found.content, Calibration) and not (count or found.qubits):
        raise ValueError(f"{source} is a calibration table: say which qubits, or how many")
    return found.on(count or len(found.qubits) or None)


@dataclass(frozen=True)
class Source:
    """Noise that has been read, before it is known which code it will act on."""

    name: str
    content: Model | Channels | Calibration
    time: str | None
    qubits: list[str]

    @classmethod
    def read(
        cls, source: FilePath, time: str | None = None, qubits: Sequence[int | str] | None = None
    ) -> "Source":
        return cls.read_all([source], time, qubits)[0]

    @classmethod
    def read_all(
        cls, sources: Sequence[FilePath], time: str | None, qubits: Sequence[int | str] | None
    ) -> list["Source"]:
        """A time and qubits serve the calibration tables among these, and must not go unused."""
        for source in sources:
            if not isinstance(source, str | os.PathLike):
                raise ValueError(f"expected a model or a file name, got {quote(source)}")
        if isinstance(qubits, str):
            qubits = [qubit for qubit in re.split(r"[,;\s]+", qubits) if qubit]
        labels = [] if qubits is None else [str(qubit) for qubit in qubits]
        names = [os.fspath(source) for source in sources]
        contents = [(name, read_content(name, time)) for name in names]
        tabled = any(isinstance(content, Calibration) for _, content in contents)
        timed = any(isinstance(c, Model) and c.name == "thermal" for _, c in contents)
        if not tabled and (labels or (time and not timed)):
            raise ValueError("a time or qubits apply to a calibration table, and none was given")
        return [cls(name, content, time, labels) for name, content in contents]

    def fits(self, n: int) -> bool:
        """Whether there is noise for a code of n qubits."""
        if isinstance(self.content, Calibration):
            return len(self.qubits) == n if self.qubits else len(self.content.rows) >= n
        return not isinstance(self.content, list) or len(self.content) == n

    def used(self, n: int) -> list[str]:
        """The qubits of a calibration table that such a code takes."""
        if not isinstance(self.content, Calibration):
            return []
        if self.qubits and len(self.qubits) != n:
            raise ValueError(f"the code has {n} qubits, but {len(self.qubits)} were chosen")
        with naming(self.name):
            return self.qubits or self.content.first(n)

    def remarks(self, n: int) -> list[str]:
        if not (used := self.used(n)):
            return []
        which = "" if self.qubits else f"the first {n} "
        return [f"using {which}qubits of {self.name}: {', '.join(used)}"]

    def on(self, n: int | None) -> Channels:
        """The noise on a code of n qubits."""
        if isinstance(self.content, Model):
            return self.content.channel()
        if isinstance(self.content, Calibration):
            used, time = self.used(n or 0), self._seconds()
            with naming(self.name):
                return self.content.channels(used, time)
        if isinstance(self.content, list) and n and not self.fits(n):
            raise ValueError(f"the code has {n} qubits, but {self.name} has {len(self.content)}")
        return self.content

    def _seconds(self) -> float:
        if not self.time:
            raise ValueError(f"{self.name} is a calibration table and needs a time: --time 1us")
        with naming("time"):
            return seconds(clean(str(self.time)))


def read_content(source: str, time: str | None = None) -> Model | Channels | Calibration:
    like_a_model = re.match(r"\s*[a-z][\w-]+\s*(:(?![/\\])|$)", source, re.IGNORECASE)
    if like_a_model and not (len(source) < 255 and Path(source).is_file()):
        return models.parse(source, time)
    with naming(source):
        data = read_bytes(source)
        if data.startswith(b"\x93NUMPY") or source.lower().endswith(".npy"):
            return matrices.from_npy(data)
        text = decode(data)
        # NumPy prints a matrix in brackets too, but without commas.
        if re.match(r"\s*(\[\s*)?\{|\s*\[\s*\[[^\]]*,", text) or source.lower().endswith(".json"):
            return matrices.from_json(parse_json(text))
        return calibration.from_text(text) or matrices.from_text(text)
