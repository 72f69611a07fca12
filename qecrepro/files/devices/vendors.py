"""T1 and T2 from IBM's backend properties, and from a Qiskit backend or Target."""

from typing import Any

from ..._support.arrays import quote
from . import Calibration


def from_properties(content: Any) -> Calibration | None:
    """The table in IBM's JSON, where each qubit is a list of named values; else None."""
    if isinstance(content, dict) and "qubits" not in content:
        content = content.get("properties")
    qubits = content.get("qubits") if isinstance(content, dict) else None
    if not (isinstance(qubits, list) and all(isinstance(qubit, list) for qubit in qubits)):
        return None
    values = [value for qubit in qubits for value in qubit]
    if not values or not all(isinstance(value, dict) and "name" in value for value in values):
        return None

    def cell(qubit: int, name: str) -> str:
        found = [value for value in qubits[qubit] if str(value["name"]).upper() == name]
        if len(found) > 1:
            raise ValueError(f"qubit {qubit} has {len(found)} values of {name}")
        known = found and found[0].get("value") is not None
        return f"{found[0]['value']} {found[0].get('unit') or ''}".strip() if known else ""

    rows = [(str(q), cell(q, "T1"), cell(q, "T2")) for q in range(len(qubits))]
    return Calibration(rows, (None, None), ".")


def from_qiskit(device: Any) -> Calibration | None:
    """The table of a backend or a Target; None for any other object of Qiskit."""
    target = getattr(device, "target", device)
    if not hasattr(target, "qubit_properties"):
        return None
    if not target.qubit_properties:
        raise ValueError(f"{quote(device)} has no T1 and T2; give a table of them")

    def cell(qubit: Any, name: str) -> str:
        value = getattr(qubit, name, None)
        return "" if value is None else repr(float(value))

    rows = [(str(i), cell(q, "t1"), cell(q, "t2")) for i, q in enumerate(target.qubit_properties)]
    return Calibration(rows, (1.0, 1.0), ".")
