"""A device's T1 and T2 for each qubit, and the choice of qubits."""

import re
import warnings
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..._support.arrays import quote
from ..._support.typed import naming, quantity
from ...noise.channel import Channel
from ...noise.models import thermal


@dataclass(frozen=True)
class Calibration:
    """The cells stay text until a qubit is used, so that a gap elsewhere does not matter."""

    rows: list[tuple[str, str, str]]  # qubit, T1, T2
    units: tuple[float | None, float | None]
    decimal_mark: str | None

    def first(self, count: int) -> list[str]:
        if count > len(self.rows):
            raise ValueError(f"{count} qubits are needed, and the table has {len(self.rows)}")
        return self._labels[:count]

    def complete(self) -> list[str]:
        """The qubits that have both times."""
        missing = re.compile(r"(?i)|-+|n/?a|nan|none|null|undefined|0(\.0*)?( \w+)?")
        return [label for label, *cells in self.rows if not any(map(missing.fullmatch, cells))]

    def best(self, count: int, time: float) -> list[str]:
        """The qubits of lowest infidelity after `time`, best first; for 0, after a short time."""
        labels = self.complete()
        if count > len(labels):
            raise ValueError(f"{count} qubits are needed, and {len(labels)} have a T1 and a T2")
        with warnings.catch_warnings(action="ignore"):  # only the chosen ones matter
            t1, t2 = np.transpose(self.times(labels))
        errors = thermal(t1, t2, time or 1e-6 * t2.min()).infidelity
        return [labels[i] for i in np.argsort(errors, kind="stable")[:count]]

    def expand(self, qubits: Sequence[str]) -> list[str]:
        """The same list with each range, such as 0-4, written out."""
        expanded: list[str] = []
        for qubit in qubits:
            ends = [label_key(end) for end in re.split(r"-|\.\.", qubit)]
            if len(ends) == 2 and all(map(str.isdigit, ends)) and qubit not in self._labels:
                first, last = map(int, ends)
                if abs(last - first) >= len(self.rows):
                    raise ValueError(f"{quote(qubit)} is more than the {len(self.rows)} qubits")
                step = 1 if first <= last else -1
                expanded += map(str, range(first, last + step, step))
            else:
                expanded.append(qubit)
        return expanded

    @property
    def _labels(self) -> list[str]:
        return [label for label, _, _ in self.rows]

    def times(self, qubits: Sequence[str]) -> list[tuple[float, float]]:
        """T1 and T2 of these qubits in seconds, with T2 at most 2 T1."""
        if len(set(map(label_key, qubits))) < len(qubits):
            raise ValueError(f"a qubit appears twice in {quote(list(qubits))}")
        return [self._times(qubit) for qubit in qubits]

    def channels(self, qubits: Sequence[str], time: float) -> list[Channel]:
        return [thermal(t1, t2, time) for t1, t2 in self.times(qubits)]

    def _times(self, qubit: str) -> tuple[float, float]:
        rows = [cells for label, *cells in self.rows if label_key(label) == label_key(qubit)]
        if not rows and qubit.isdigit() and not re.search(r"\d", "".join(self._labels)):
            rows = [cells for _, *cells in self.rows[int(qubit) :][:1]]  # it can only be a place
        if len(rows) != 1:
            raise ValueError(
                f"the table has {len(rows) or 'no'} rows for qubit {quote(qubit)}; "
                f"its labels are {quote(self._labels)}"
            )
        times = []
        for name, cell, column_unit in zip(("T1", "T2"), rows[0], self.units, strict=True):
            with naming(f"{name} of qubit {qubit}"):
                if not cell:
                    raise ValueError("the cell is empty; choose other qubits with --qubits")
                value, own_unit = quantity(cell, self.decimal_mark)
                if not (seconds := own_unit or column_unit):
                    raise ValueError(f"no unit is given; write the header as '{name} (us)'")
                if value <= 0:
                    raise ValueError(f"it must be positive, got {quote(cell)}")
                times.append(value * seconds)
        t1, t2 = times
        if t2 > 2 * t1 * (1 + 1e-12):
            message = f"qubit {qubit}: T2 = {t2 * 1e6:g} us is above 2 T1"
            warnings.warn(f"{message}, and was clamped to {2e6 * t1:g} us", stacklevel=2)
        return t1, min(t2, 2 * t1)


def label_key(label: str) -> str:
    """Q3, q03 and 3.0 are all qubit 3."""
    text = label.strip().lower()
    if re.fullmatch(
        r"\d+(?=[.,e])([.,]\d+)?(e\+?\d\d?)?", text
    ):  # as np.savetxt writes a whole number
        text = f"{float(text.replace(',', '.')):g}"
    found = re.fullmatch(r"'?(?:q|qb|qubit)?[ _\[-]?0*(\d+)\]?", text)
    return found[1] if found else text
