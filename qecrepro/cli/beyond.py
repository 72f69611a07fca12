"""The commands that go beyond the paper."""

import json
from argparse import Namespace
from pathlib import Path
from typing import Any

import numpy as np

from .._support.staging import staging
from ..beyond import designs
from ..files import decoders
from ..tables import aligned
from . import inputs

_CAVEAT = "The search is not exhaustive: a better design may exist. No infidelity is sampled."


def add_commands(commands: Any) -> None:
    summary = "search for the best code and frame at each level (not exhaustive)"
    example = "--noise thermal:t1=1000us,t2=20us,time=1us --max-qubits 100"
    command = inputs.add_command(commands, "design", _design, summary, example)
    add = command.add_argument
    add("--max-qubits", type=int, metavar="N", help="the budget of physical qubits")
    add("--target", type=float, metavar="R", help="stop at the first design with this infidelity")
    default = "default: the paper's and the repetition codes"
    add("--code", action="append", default=[], help=f"{inputs.CODE_HELP}; repeatable; {default}")
    add("--json", action="store_true", help="print an object for each design")
    add("--plot", type=Path, metavar="FILE", help=f"draw the designs: {', '.join(inputs.PLOTS)}")
    add("--out", type=Path, metavar="FILE", help="save the last design's decoder: .json or .csv")


def _design(options: Namespace) -> None:
    if options.max_qubits is None and options.target is None:
        raise ValueError("give a budget (--max-qubits), a target infidelity (--target), or both")
    inputs.check_plot(options)
    source = inputs.read_source(options)
    codes, remarks = inputs.read_codes(options.code or list(designs.DEFAULT_CODES))
    if options.out:
        decoders.suffix(options.out)
        inputs.check_output(options.out, options)
        for code in codes:
            decoders.refuse_too_long([code])
    noises = designs.first_blocks(source, codes)
    found = designs.search(noises, codes, options.max_qubits, options.target)

    if options.plot:
        from ..plotting import Figure

        figure = Figure(height=3.9, width=5.5)
        designs.draw(figure, "a", "", found, noises)
        with staging(options.plot.parent) as scratch:
            figure.save(scratch / options.plot.name)
    if options.out:
        decoders.save_decoder(found[-1].decoder, options.out)

    sizes = sorted({design.codes[0].n for design in found})
    remarks += [line for n in sizes for line in source.remarks(n)]
    if not options.code:
        remarks.append("tried the paper's codes and the repetition codes; name others with --code")
    inputs.remark(options, remarks)
    if options.json:
        print(json.dumps([_record(design, options.target) for design in found], indent=2))
    else:
        print(aligned(found.rows()))
    bare = np.mean([each.infidelity for each in source.on_each_qubit(found[-1].codes[0].n)])
    inputs.remark(options, _conclusion(options, found, float(bare)))


def _conclusion(options: Namespace, found: designs.Designs, bare: float) -> list[str]:
    best = found[-1]
    if bare <= best.infidelity:
        lines = [f"A bare qubit has {bare:.3e}, which no design beats."]
    else:
        lines = [f"A bare qubit has {bare:.3e}."]
    if options.target is not None and best.at_most > options.target:
        lines.append(f"{designs.shortfall(found, options.target).capitalize()}.")
    lines.append(_CAVEAT)
    if options.out:
        lines.append(f"Saved the decoder of the last design to {options.out}")
    return lines


def _record(design: designs.Design, target: float | None) -> dict[str, Any]:
    fields = ("name", "generators", "logical_x", "logical_z")
    return {
        "qubits": design.qubits,
        "infidelity": design.infidelity,
        "reaches_target": None if target is None else design.at_most <= target,
        "codes": [{key: getattr(code, key) for key in fields} for code in design.codes],
    }
