"""Pauli operators as people write them: in letters, as sparse products, or as binary rows."""

import re
from collections import defaultdict
from dataclasses import dataclass

from .._support.arrays import quote
from .._support.typed import naming
from ..codes.paulis import Pauli
from .text import Notes

_FACTOR = r"([IXYZ])_?(\d{1,3})"
_SPARSE = re.compile(rf"([-+]?)\s*((?:{_FACTOR}[\s*·.⊗]*)+)", re.IGNORECASE)
_BIT = r"[01](?:\.0*(?:e\+0+)?)?"


@dataclass(frozen=True)
class Line:
    number: int
    role: str
    text: str
    original: str


def _bare(text: str) -> str:
    text = re.sub(r"(?:stim\.)?Pauli(?:String)?\(|\\otimes|&|\\\\", " ", text)
    return re.sub(r"[\[\](){}<>⟨⟩$]", "", text).strip(" \t,;")


def _is_binary(text: str) -> bool:
    bits = re.findall(_BIT, text)
    return len(bits) >= 4 and not re.sub(rf"{_BIT}|[\s,;|]", "", text)


def is_data(text: str) -> bool:
    """A title is mostly other letters; an operator with a slip of the finger is not."""
    text = _bare(text)
    letters = re.sub(r"[-+\s,;|⊗*]", "", text)
    if _is_binary(text) or _SPARSE.match(text):
        return True
    return bool(letters) and 2 * len(re.sub(r"(?i)[IXYZ_]", "", letters)) <= len(letters)


def read(lines: list[Line], notes: Notes) -> dict[str, list[str]]:
    """The Pauli strings of each role."""
    z_first = any(re.search(r"(?i)\bh?_?z\s*\|\s*h?_?x\b", line.original) for line in lines)
    halves = re.compile(r"(?i)[xz]\s*\|\s*[xz]")
    data = [each for each in lines if is_data(each.text) and not halves.fullmatch(_bare(each.text))]
    dense, sparse, found = [], [], []
    for line in data:
        text = _bare(line.text)
        with naming(f"line {line.number}"):
            if _is_binary(text):
                rows = re.split(r"\]\s*,?\s*\[", line.text)
                found += [(line, _from_bits(_bare(row), z_first, notes)) for row in rows]
            elif _SPARSE.match(text):
                sparse += [
                    (line, _factors(part)) for part in re.split(r"[,;]", text) if part.strip()
                ]
            else:
                dense.append((line, re.findall(r"[-+]?\s*[^-+\s,;|⊗*]+", text)))
    # Words are the letters or groups of one generator, unless that leaves too few generators.
    sizes = [
        len(re.sub(r"[-+\s]", "", "".join(w))) for line, w in dense if line.role == "generators"
    ]
    several = len(sizes) < max(sizes, default=0) - 1
    for line, words in dense:
        apart = len(words) > 1 and min(len(word.strip("+- ")) for word in words) > 1
        apart &= (
            several if line.role == "generators" else line.role == "logicals" and len(words) == 2
        )
        with naming(f"line {line.number}"):
            found += [
                (line, str(Pauli.parse(word))) for word in (words if apart else ["".join(words)])
            ]
    found += _from_factors(sparse, max((len(p.lstrip("-")) for _, p in found), default=0), notes)
    if not found:
        raise ValueError("found no Pauli operators; write one generator a line, such as XZZXI")

    n = len(found[0][1].lstrip("-"))
    for line in (line for line in lines if line not in data and re.search(r"\w", line.text)):
        if re.search(rf"(?<![\w])[IXYZ_]{{{n}}}(?![\w])(?! code)|{_FACTOR}\W*{_FACTOR}", line.text):
            raise ValueError(
                f"line {line.number}: cannot tell what {quote(line.original)} is; write the "
                "operator alone or after 'logical X:', or start a comment with #"
            )
        notes.skip([line.number], "no operator")
    by_role = defaultdict(list)
    for line, pauli in sorted(found, key=lambda pair: pair[0].number):
        by_role[line.role].append(pauli)
    return by_role


def _from_bits(text: str, z_first: bool, notes: Notes) -> str:
    parts = [
        [int(bit[0]) for bit in re.findall(_BIT, part)] for part in text.strip("| ").split("|")
    ]
    bits = [bit for part in parts for bit in part]
    if len(bits) % 2 or len(parts) > 2 or len(parts[0]) != len(parts[-1]):
        raise ValueError(
            f"a binary row needs an X half and a Z half of equal length: {quote(text)}"
        )
    notes.say(f"read the binary rows as {'(Z|X)' if z_first else '(X|Z)'}")
    x, z = (bits[: len(bits) // 2], bits[len(bits) // 2 :])[:: -1 if z_first else 1]
    return "".join("IXZY"[a + 2 * b] for a, b in zip(x, z, strict=True))


def _factors(text: str) -> tuple[str, dict[int, str]]:
    """The sign of a sparse product, and its letter for each qubit."""
    if not (product := _SPARSE.fullmatch(text.strip())):
        raise ValueError(f"{quote(text)} is not a product such as X0*Z3")
    factors = re.findall(_FACTOR, product[2].upper())
    letters = {int(qubit): letter for letter, qubit in factors}
    if len(letters) < len(factors):
        raise ValueError(f"{quote(text)} names a qubit twice; separate operators by commas")
    return product[1].strip("+"), letters


def _from_factors(
    products: list[tuple[Line, tuple[str, dict[int, str]]]], n: int, notes: Notes
) -> list[tuple[Line, str]]:
    """Qubits count from 0 if there is a qubit 0, and else from 1."""
    used = {qubit for _, (_, letters) in products for qubit in letters}
    if not used:
        return []
    first = int(0 not in used)
    if n and first and n not in used:
        raise ValueError("cannot tell whether the qubits count from 0 or 1; write all letters out")
    notes.say(f"read sparse products, with the qubits counted from {first}")
    qubits = range(first, max(max(used) + 1, first + n))
    return [
        (line, sign + "".join(letters.get(qubit, "I") for qubit in qubits))
        for line, (sign, letters) in products
    ]
