"""A code from a file that lists Pauli operators, under any of the usual headings."""

import os
import re
from dataclasses import dataclass, field
from pathlib import Path

from .._support.arrays import quote, unknown
from .._support.typed import naming
from ..codes.built_in import BUILT_IN, get_code
from ..codes.stabilizer import StabilizerCode
from . import operators
from .text import FilePath, Notes, decode, is_bare_name, printable, read_bytes

_GAP, _OPERATORS = r"[ _{}\\-]*", r"(?:[ _-]?op(?:erator)?s?)?"
_LOGICAL = r"(?:logicals?|log|lg|l|bar|overline|obs(?:ervables?)?)"
# What a line may start with, by the role that it gives to the operators after it.
_HEADINGS = {
    role: re.compile(rf"[\\$]*(?:{pattern})[}}$]*(?:\s*[:=,;]|\s+|$)", re.IGNORECASE)
    for role, pattern in {
        **{
            a: rf"{_LOGICAL}{_OPERATORS}{_GAP}{a}s?(?:_?[01])?{_OPERATORS}"
            rf"|{a}s?{_GAP}{_LOGICAL}{_OPERATORS}|{a}(?=\s*[:=])"
            for a in "xzy"
        },
        "logicals": rf"(?:logicals?|observables?){_OPERATORS}",
        "generators": r"(?:[xz][ _-]?(?:type[ _-]?)?)?(?:stabili[sz]ers?|generators?|checks?|stabs)"
        r"(?:[ _-]?(?:generators?|matrix|group))?(?:[ _]?\d+(?=\s*[:=.)]))?",
        "name": r"name|title|description",
    }.items()
}
_LABEL = re.compile(r"[^\W\d][\w {}\\]*[:=]|(?:[gsm]_?\d*|\d+)(?:[:.),;]|\s)(?=\s*[-+A-Z_])", re.I)


def load_code(source: FilePath) -> StabilizerCode:
    """Read a code from a file, or take a built-in one by its name.

    Args:
        source: A name such as "steane", or a file that lists the generators, and perhaps the
            logical operators, as Pauli strings, sparse products or binary rows.

    Returns:
        The code, named after the file. How it was read goes to the logger "qecrepro".

    Examples:
        >>> import pathlib, tempfile
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     path = pathlib.Path(folder, "flip.txt")
        ...     _ = path.write_text("Z0*Z1, Z1*Z2 \\n logical Z: -ZII")
        ...     load_code(path)
        StabilizerCode(['ZZI', 'IZZ'], logical_x='XXX', logical_z='-ZII')
    """
    notes = Notes()
    code = read_code(source, notes)
    notes.log(source)
    return code


def read_code(source: FilePath, notes: Notes) -> StabilizerCode:
    name = os.fspath(source)
    if name.lower() in BUILT_IN:
        return get_code(name)
    if is_bare_name(name):
        raise unknown("code or file", name, BUILT_IN)
    with naming(name):
        found = operators.read(_sort_lines(decode(read_bytes(name)), notes), notes)
        if pair := found["logicals"]:
            if len(pair) != 2:
                raise ValueError(f"expected logical X and then logical Z, got {quote(pair)}")
            notes.say("took the first logical operator for X and the second for Z")
            found["x"].append(pair[0])
            found["z"].append(pair[1])
        for role in "xz":
            if len(set(found[role])) > 1:
                raise ValueError(f"logical {role.upper()} is given twice")
        if found["y"]:
            notes.say("logical Y is always i X Z, so the given one is not used")
        x, z = (next(iter(found[role]), None) for role in "xz")
        return StabilizerCode(found["generators"], x, z, name=printable(Path(name).name))


@dataclass
class _Block:
    """The lines under one heading."""

    role: str
    lines: list[tuple[int, str]] = field(default_factory=list)


def _sort_lines(text: str, notes: Notes) -> list[operators.Line]:
    """Each line that is not a heading or a comment, with its role and without its label."""
    lines = text.replace("\u0304", "_bar").replace("\u0305", "_bar").splitlines()
    if len(lines) > 5000 or max(map(len, lines), default=0) > 50_000:
        raise ValueError("this is far longer than the generators of any supported code")
    blocks, labelled = [_Block("generators")], []
    for number, whole in enumerate(lines, start=1):
        # JSON and Python may put several keys on one line.
        for line in re.split(r"""(?<=[,{])\s*(?=["'][\w ]+["']\s*:)""", whole):
            line, _, comment = re.sub(r"[\"'`]|\*\*", "", line).replace("//", "#").partition("#")
            line = line.strip(" \t,;{")
            if not line and not any(h.fullmatch(comment.strip("# ")) for h in _HEADINGS.values()):
                continue
            role, rest = _split(re.sub(r"^[-*+•|]\s+", "", line) or comment.strip("# "))
            if role is None and blocks[-1].role == "name":
                blocks.append(_Block("generators"))  # a name takes one line
            elif role is None:
                blocks[-1].lines.append((number, line))
            elif not rest.strip(" [({:") and (line or role != "name"):
                blocks.append(_Block(role or "generators"))
            elif role != "name":
                inherited = blocks[-1].role if blocks[-1].role != "name" else "generators"
                labelled.append(operators.Line(number, role or inherited, rest, whole))
                if role and rest.count("[") > rest.count("]"):  # the list goes on below
                    blocks.append(_Block(role))
    for block in blocks:
        bullets = all(line.startswith("- ") for _, line in block.lines if operators.is_data(line))
        if bullets and any(line.startswith("- ") for _, line in block.lines):
            notes.say("took the dashes in front of the lines for bullets; a sign has no space")
        for number, line in block.lines:
            bare = re.sub(r"^[*•]\s*" + r"|^[-+]\s+" * bullets, "", line)
            bare = _split(bare)[1] if _split(bare)[0] == "" else bare
            labelled.append(operators.Line(number, block.role, bare, line))
    return sorted(labelled, key=lambda line: line.number)


def _split(line: str) -> tuple[str | None, str]:
    """The role that its label gives, "" for a label that gives none, and the rest."""
    for role, heading in _HEADINGS.items():
        if found := heading.match(line):
            rest = line[found.end() :]
            if role == "name" or not rest.strip(" [({:") or operators.is_data(rest):
                return role, rest
    found = _LABEL.match(line)
    if (
        found
        and re.search(r"(?i)logical|observ", found[0])
        and operators.is_data(line[found.end() :])
    ):
        raise ValueError(f"cannot tell which operator {quote(found[0])} is; write 'logical X:'")
    return ("", line[found.end() :]) if found else (None, line)
