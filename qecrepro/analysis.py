"""Compare codes and decoders under one noise, for `qecrepro analyze` and its notebook."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict
from itertools import product
from typing import TYPE_CHECKING, Any

import numpy as np

from ._support.arrays import listed, whole_number
from ._support.progress import progress
from .codes.built_in import PAPER_CODES, Codes, as_codes, get_code
from .codes.stabilizer import StabilizerCode
from .concatenation import Concatenation, logical_channels
from .correctable import is_correctable, safe_infidelities
from .decoders.names import is_soft
from .decoders.stopping import safe_infidelity
from .decoders.table import Decoder
from .engine.syndromes import refuse_too_large
from .files.decoders import read_decoder
from .files.generators import load_code
from .files.sources import Qubits, Source
from .limits import MAX_LEVELS
from .tables import Rows

if TYPE_CHECKING:
    from .plotting import Figure

Decoders = Mapping[str, str | Decoder]  # by the name to report
_UNCONCATENATED = "surface-17"
_COLUMNS = ("panel", "code", "decoder", "level", "infidelity", "diamond_distance")


def compare(
    noise: Any,
    codes: Any = (),
    decoders: Any = (),
    levels: int | None = None,
    *,
    time: str | None = None,
    qubits: Qubits = None,
    representation: str | None = None,
    remove_gate: str | None = None,
    samples: int | None = None,
    seed: int | None = None,
) -> list[dict[str, Any]]:
    """The records of `qecrepro analyze --json`: one for each code, decoder and level, best first.

    `noise` is what `load_noise` takes, with the same options, or a channel, or a list of one a
    qubit. `codes` are names, files or codes, by default the paper's. `decoders` are names, files
    or decoders, by default "symmetric" and "optimized"; a dict gives them names of your own.
    The decoder "soft" takes `samples` and `seed`; its records have an `error` and no diamond
    distance.

    >>> import qecrepro as qr
    >>> best = qr.analyze("depolarizing:p=0.01", levels=1)[0]
    >>> best["code"], round(best["infidelity"], 5)
    ('five-qubit', 0.00065)
    """
    source = Source.read(noise, time, qubits, representation, remove_gate)
    source.notes.log(source.name)
    own = [c if isinstance(c, StabilizerCode) else load_code(c) for c in listed(codes)]
    return analyze(source, *with_defaults(own, decoders, levels), samples=samples, seed=seed)[0]


def sampling(decoders: Iterable[str | Decoder], **options: int | None) -> dict[str, Any]:
    """The options for soft decoding that were given. No other decoder may ignore them."""
    given = {name: value for name, value in options.items() if value is not None}
    if given and not any(map(is_soft, decoders)):
        raise ValueError(f"only the soft decoder takes {' and '.join(given)}; the others are exact")
    return given


def with_defaults(
    codes: list[StabilizerCode], decoders: Any, levels: int | None
) -> tuple[list[StabilizerCode], Decoders, int]:
    """A saved decoder brings its own code and levels."""
    if not isinstance(decoders, Mapping):
        given = listed(decoders) or ["symmetric", "optimized"]
        decoders = {
            f"given {i}" if isinstance(d, Decoder) else str(d): d for i, d in enumerate(given, 1)
        }
    chosen = {
        name: d if isinstance(d, Decoder) else read_decoder(d) for name, d in decoders.items()
    }
    saved = [decoder for decoder in chosen.values() if isinstance(decoder, Decoder)]
    levels = min((d.levels for d in saved), default=3) if levels is None else levels
    return codes or [decoder.codes[0] for decoder in saved[:1]], chosen, levels


def analyze(
    source: Source,
    codes: Sequence[StabilizerCode],
    decoders: Decoders,
    levels: int,
    *,
    samples: int | None = None,
    seed: int | None = None,
) -> tuple[list[dict[str, Any]], list[str]]:
    """A record for each code, decoder and level, best first, and remarks on what was assumed.

    With no codes, it takes the built-in ones that the noise fits.
    """
    levels = whole_number("levels", levels, 1, MAX_LEVELS)
    effort = sampling(decoders.values(), samples=samples, seed=seed)
    ranking, remarks = not codes, []
    if ranking:
        built_in = list(map(get_code, PAPER_CODES))
        codes = [code for code in built_in if source.fits(code.n)]
        if not codes:
            raise ValueError(
                f"no built-in code (5, 7 or 9 qubits) fits the qubits of {source.name}"
            )
        if left_out := [code.name for code in built_in if code not in codes]:
            remarks.append(f"left out, as the noise does not fit their size: {', '.join(left_out)}")
    noises = {n: source.on(n) for n in sorted({code.n for code in codes})}
    remarks += dict.fromkeys(remark for n in noises for remark in source.remarks(n))

    cases, refusals = [], []
    for code, (name, decoder) in product(codes, decoders.items()):
        try:  # before any long computation
            _check(_by_level(code, decoder), noises[code.n], decoder, levels)
            cases.append((code, name, decoder))
        except ValueError as refusal:
            refusals.append(refusal)
    # A ranking leaves out the codes that a decoder is not for.
    if refusals and not (ranking and {name for _, name, _ in cases} == set(decoders)):
        raise refusals[0]
    remarks += [f"left out: {refusal}" for refusal in refusals]
    physical = {n: _physical(source, n, noise) for n, noise in noises.items()}

    results = []
    for code, name, decoder in progress(cases, "codes and decoders"):
        noise, single = noises[code.n], ranking and code.name == _UNCONCATENATED
        stack = _by_level(code, decoder)
        measures = _measures(stack, noise, decoder, 1 if single else levels, effort)
        correctable = None if single else _correctable(stack, noise, decoder, measures, effort)
        used = stack if isinstance(stack, list) else [code] * levels
        label = ", ".join(each.name for each in stack) if isinstance(stack, list) else code.name
        results.append(
            [
                {"code": label, "decoder": name, "level": level}
                | measured
                | physical[code.n]
                | {"correctable": correctable}
                | {"logical_x": used[level - 1].logical_x, "logical_z": used[level - 1].logical_z}
                for level, measured in enumerate(measures, start=1)
            ]
        )
    # Rounding must not order equal results. Where the last levels are equal, earlier ones decide.
    results.sort(key=lambda rs: (-len(rs), [float(f"{r['infidelity']:.6e}") for r in rs[::-1]]))
    return [record for records in results for record in records], remarks


def _by_level(
    code: StabilizerCode, decoder: str | Decoder
) -> StabilizerCode | list[StabilizerCode]:
    """A saved design brings the codes of its further levels."""
    mixed = isinstance(decoder, Decoder) and decoder.codes[0] == code and len({*decoder.codes}) > 1
    return list(decoder.codes) if isinstance(decoder, Decoder) and mixed else code


def _check(code: Codes, noise: Any, decoder: str | Decoder, levels: int) -> None:
    if is_soft(decoder):
        from .beyond.soft.decoding import checked

        checked(code, noise)
    else:
        whole = Concatenation.of(code, noise, decoder)
        refuse_too_large(whole.codes_up_to(levels), whole.noise)


def _measures(
    code: Codes, noise: Any, decoder: str | Decoder, levels: int, effort: dict[str, Any]
) -> list[dict[str, Any]]:
    if is_soft(decoder):
        from .beyond.soft.decoding import soft_decoding

        estimates = soft_decoding(code, noise, levels, **effort)
        return [asdict(estimate) | {"diamond_distance": None} for estimate in estimates]
    channels = logical_channels(code, noise, decoder, levels)
    return [{"infidelity": c.infidelity, "diamond_distance": c.diamond_distance} for c in channels]


def _correctable(
    code: Codes, noise: Any, decoder: str | Decoder, known: Rows, effort: dict[str, Any]
) -> bool | None:
    """None where the further levels that would settle it are out of reach."""
    if is_soft(decoder):
        codes = as_codes(code)
        safe = [safe_infidelity(codes[level:]) for level in range(len(codes))]
    else:
        safe = list(safe_infidelities(Concatenation.of(code, noise, decoder))[:, 0])
    for level, measured in enumerate(known, start=1):
        if measured["infidelity"] <= safe[min(level, len(safe) - 1)]:
            return True
    if is_soft(decoder):
        from .beyond.soft.threshold import is_soft_correctable

        return is_soft_correctable(code, noise, effort.get("seed", 0))
    try:
        _check(code, noise, decoder, MAX_LEVELS)
    except ValueError:
        return None
    return is_correctable(code, noise, decoder)


def _physical(source: Source, n: int, noise: Any) -> dict[str, Any]:
    channels = noise if isinstance(noise, list) else [noise]
    return {
        "physical_infidelity": float(np.mean([c.infidelity for c in channels])),
        "physical_diamond_distance": float(np.mean([c.diamond_distance for c in channels])),
        "qubits": source.used(n) or None,
    }


def _by_case(records: Rows, measure: str) -> dict[tuple[str, str], list[Mapping[str, Any]]]:
    cases: dict[tuple[str, str], list[Mapping[str, Any]]] = {}
    for record in records:
        if record[measure] is not None:
            cases.setdefault((record["code"], record["decoder"]), []).append(record)
    return cases


def _with_physical(levels: Rows, measure: str) -> list[float]:
    return [levels[0][f"physical_{measure}"], *(record[measure] for record in levels)]


def summary(records: Rows, measure: str) -> list[dict[str, str]]:
    """A row for each code and decoder, with "infidelity" or "diamond_distance" at each level."""
    columns = ["physical", *(f"level {n + 1}" for n in range(max(r["level"] for r in records)))]
    rows = []
    for (code, decoder), levels in _by_case(records, measure).items():
        values = [f"{value:.3e}" for value in _with_physical(levels, measure)]
        for record in levels:
            values[record["level"]] += f" +/- {record['error']:.1e}" if record.get("error") else ""
        row = {"code": code, "decoder": decoder}
        row |= dict(zip(columns, values + ["-"] * len(columns), strict=False))
        verdict = {True: "yes", False: "no", None: "-"}[levels[0]["correctable"]]
        rows.append(row | ({"correctable": verdict} if measure == "infidelity" else {}))
    return rows


def draw(records: Rows) -> "Figure":
    """Infidelity and diamond distance against the qubits that each level takes."""
    from .plotting import Figure

    measures = [name for name in ("infidelity", "diamond_distance") if _by_case(records, name)]
    figure = Figure("ab"[: len(measures)], height=3.9)
    for panel, measure in zip("ab", measures, strict=False):
        for (code, decoder), levels in _by_case(records, measure).items():
            values = _with_physical(levels, measure)
            qubits = np.cumprod([1.0, *(len(r["logical_x"].lstrip("-")) for r in levels)])
            columns: dict[str, Any] = {
                "level": range(len(values)),
                measure: values,
                "qubits": qubits,
            }
            if "error" in levels[0]:
                columns["error"] = np.array([0, *(record["error"] for record in levels)])
            figure.curve(panel, xy=("qubits", measure), code=code, decoder=decoder, **columns)
        figure.title(panel, measure.replace("_", " "), xscale="log", xmargin=0.04)
        if any(record[f"physical_{measure}"] > 0 for record in records):
            figure[panel].set_yscale("log", nonpositive="mask")
    figure.rows[0] = {**dict.fromkeys(_COLUMNS), **figure.rows[0]}  # keeps the columns in order
    return figure
