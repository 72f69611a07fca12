"""The commands for a researcher's own noise and codes."""

import json
from argparse import Namespace
from pathlib import Path
from typing import Any

import numpy as np

from .. import analysis
from .._support.staging import staging
from ..beyond.robust import robust_decoder
from ..beyond.soft.threshold import soft_threshold
from ..concatenation import find_decoder, logical_channels
from ..decoders.names import DECODERS, SOFT, is_soft
from ..files import decoders
from ..files.families import family
from ..limits import MAX_LEVELS
from ..tables import aligned
from ..thresholds import Threshold, threshold
from .inputs import (
    CODE_HELP,
    PLOTS,
    add_command,
    check_plot,
    keep_inputs,
    one,
    read_codes,
    read_source,
    read_sources,
    remark,
)

_DECODER = f"{', '.join(DECODERS)}, or a saved .json file"
_OR_SOFT = f"{SOFT} (sampled), {_DECODER}"


def add_commands(commands: Any) -> None:
    add = add_command(commands, "analyze", _analyze, "compare codes and decoders").add_argument
    add(
        "--code", action="append", default=[], help=f"{CODE_HELP}; repeatable; default: the paper's"
    )
    add("--decoder", action="append", default=[], metavar="D",
        help=f"{_OR_SOFT}; repeatable; default: symmetric and optimized")  # fmt: skip
    add("--levels", type=int, metavar="N", help="default: 3, or those of a saved decoder")
    add("--json", action="store_true", help="print an object for each code, decoder and level")
    add("--plot", type=Path, metavar="FILE", help=f"draw the comparison: {', '.join(PLOTS)}")
    _add_sampling(add)

    add = add_command(commands, "threshold", _threshold, "find where correction fails").add_argument
    add("--code", action="append", required=True, help=CODE_HELP)
    add("--vary", required=True, metavar="NAME", help="the parameter of the noise to vary")
    add("--decoder", default="optimized", metavar="D", help=f"{_OR_SOFT}; default: optimized")
    add("--json", action="store_true", help="print one object")
    _add_sampling(add)

    summary = "save lookup tables; with several --noise, those best on average"
    add = add_command(commands, "decoder", _decoder, summary).add_argument
    add("--code", action="append", required=True, help=CODE_HELP)
    add("--decoder", default="optimized", metavar="D", help=f"{_DECODER}; default: optimized")
    add("--levels", type=int, default=1, metavar="N", help="default: 1")
    add("--out", type=Path, required=True, metavar="FILE", help=".json to load again, .csv to read")


def _add_sampling(add: Any) -> None:
    add("--samples", type=int, metavar="N", help="for soft decoding: blocks to draw at each level")
    add("--seed", type=int, metavar="N", help="for soft decoding; default: 0")


def _analyze(options: Namespace) -> None:
    check_plot(options)
    source, (own, read) = read_source(options), read_codes(options.code)
    codes, chosen, levels = analysis.with_defaults(own, options.decoder, options.levels)
    records, remarks = analysis.analyze(
        source, codes, chosen, levels, samples=options.samples, seed=options.seed
    )
    if options.plot:
        with staging(options.plot.parent) as scratch:
            analysis.draw(records).save(scratch / options.plot.name)
    remark(options, read + remarks)
    if options.json:
        print(json.dumps(records, indent=2))
        return
    print(f"Infidelity, best first\n{aligned(analysis.summary(records, 'infidelity'))}")
    if any(record.get("error") for record in records):
        print("A sampled level has its standard error after +/-; the others are exact.")
    if distances := analysis.summary(records, "diamond_distance"):
        print(f"\nDiamond distance\n{aligned(distances)}")


def _threshold(options: Namespace) -> None:
    (code,), read = read_codes([one(options, "code")])
    source, decoder = read_source(options), decoders.read_decoder(options.decoder)
    varied = family(source, options.vary, code.n)
    effort = analysis.sampling([decoder], samples=options.samples, seed=options.seed)
    found: Threshold
    if is_soft(decoder):
        found = soft_threshold(code, varied.noise, upper=varied.upper, **effort)
        error = {"error": varied.error(found.value, found.error)}
    else:
        found, error = threshold(code, varied.noise, decoder, upper=varied.upper), {}
    value = varied.parameter(found.value)
    remark(options, read + source.remarks(code.n))
    if options.json:
        record = {"code": code.name, "decoder": options.decoder, "parameter": varied.name}
        result = {"threshold": value, **error, "fails_anywhere": found.fails_anywhere}
        print(json.dumps(record | result))
    elif not found.value:
        print(
            f"No {varied.name} is correctable: the code ignores one of these errors, "
            "or the rest of the noise is too strong already."
        )
    elif found.fails_anywhere:
        side = "above" if varied.inverse else "below"
        text = varied.text(value, **error) + (" (standard error)" if error else "")
        print(f"Threshold: correctable for {varied.name} {side} {text}")
    else:
        side = "down" if varied.inverse else "up"
        print(f"Nothing fails for {varied.name} {side} to {varied.text(value)}")


def _decoder(options: Namespace) -> None:
    if is_soft(options.decoder.lower()):
        raise ValueError(
            "soft decoding has no table to save: each gate depends on every syndrome below it. "
            "Judge it with analyze or threshold, or save --decoder optimized"
        )
    decoders.suffix(options.out)
    keep_inputs(options.out, options)
    ((code,), read), sources = read_codes([one(options, "code")]), read_sources(options)
    decoders.refuse_too_long([code] * min(options.levels, MAX_LEVELS))
    noises, decoder = (
        [source.on(code.n) for source in sources],
        decoders.read_decoder(options.decoder),
    )
    if len(noises) == 1:
        found = find_decoder(code, noises[0], decoder, options.levels)
    else:
        found = robust_decoder(code, noises, options.decoder.lower(), options.levels)
    each = [[c.infidelity for c in logical_channels(code, noise, found)] for noise in noises]
    decoders.save_decoder(found, options.out)
    remark(options, read + [line for source in sources for line in source.remarks(code.n)])
    column = "infidelity" if len(noises) == 1 else "mean infidelity"
    rows = [{"level": n, column: f"{r:.6e}"} for n, r in enumerate(np.mean(each, axis=0), 1)]
    print(f"{aligned(rows)}\nSaved to {options.out}")
