"""What the commands for a researcher's own noise share: their options, and how those are read."""

import os
import sys
from argparse import ArgumentParser, Namespace
from pathlib import Path
from typing import Any

from .._support.arrays import listed
from ..codes.built_in import BUILT_IN
from ..codes.stabilizer import StabilizerCode
from ..files.generators import read_code
from ..files.sources import Source
from ..files.text import Notes, printable
from ..noise.representations import REPRESENTATIONS

CODE_HELP = f"{', '.join(BUILT_IN)}, or a file of generators"
PLOTS = (".png", ".pdf", ".svg")


def add_command(commands: Any, name: str, run: Any, summary: str) -> ArgumentParser:
    command = commands.add_parser(name, help=summary, description=summary)
    command.set_defaults(run=run)
    add = command.add_argument
    add("--noise", action="append", required=True,
        help="a model (damping:p=0.1,lam=0.2), a file of matrices or calibrations, or several "
             "joined by + in the order in which they act")  # fmt: skip
    add("--time", help="for a calibration table: how long the qubits idle, such as 1us")
    add(
        "--qubits",
        metavar="LIST",
        help="for a calibration table: 4,0,1,2,3, 0-4 or best; default: the first n",
    )
    add("--representation", choices=REPRESENTATIONS, help="what a 4 x 4 matrix is; default: a PTM")
    add("--remove-gate", metavar="GATE", help="take out the gate that was measured, such as X90")
    return command


def one(options: Namespace, name: str) -> str:
    if len(values := getattr(options, name)) > 1:
        raise ValueError(f"this command takes one --{name}, got {len(values)}")
    return values[0]


def keep_inputs(out: Path, options: Namespace) -> None:
    named = listed(getattr(options, "decoder", None))
    parts = [part.strip() for noise in options.noise for part in (noise, *noise.split("+"))]
    if any(
        os.path.realpath(name) == os.path.realpath(out) for name in (*parts, *options.code, *named)
    ):
        raise ValueError(f"'{out}' is one of the inputs; choose another name for the output")


def read_sources(options: Namespace) -> list[Source]:
    given = options.time, options.qubits, options.representation, options.remove_gate
    return Source.read_all(options.noise, *given)


def read_source(options: Namespace) -> Source:
    one(options, "noise")
    return read_sources(options)[0]


def read_codes(names: list[str]) -> tuple[list[StabilizerCode], list[str]]:
    """The codes, and for each file how it was read."""
    codes, remarks = [], []
    for name in dict.fromkeys(names):
        notes = Notes()
        codes.append(code := read_code(name, notes))
        if name.lower() not in BUILT_IN:
            remarks += [f"{code.name}: {line}" for line in (*notes.lines(), code.describe())]
    return codes, remarks


def remark(options: Namespace, remarks: list[str]) -> None:
    """Say what was assumed, out of the way of any JSON."""
    for line in dict.fromkeys(remarks):
        print(printable(line), file=sys.stderr if getattr(options, "json", False) else sys.stdout)


def check_plot(options: Namespace) -> None:
    if options.plot:
        if options.plot.suffix.lower() not in PLOTS:
            raise ValueError(f"the plot must end in {', '.join(PLOTS)}; got '{options.plot}'")
        keep_inputs(options.plot, options)
