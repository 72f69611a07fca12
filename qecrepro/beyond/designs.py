"""The best concatenation that a search finds for a noise and a budget of qubits."""

import math
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from .._support.arrays import BoolArray, IntArray, listed, quote, real_array, whole_number
from .._support.progress import progress
from ..codes.built_in import PAPER_CODES, get_code
from ..codes.stabilizer import StabilizerCode
from ..concatenation import Concatenation, collect_with_errors, find_decoder, logical_channels
from ..decoders.rule import Rule
from ..decoders.table import Decoder
from ..engine.matrices import SyndromeMatrices
from ..engine.syndromes import refuse_too_large
from ..files.generators import load_code
from ..files.sources import Source
from ..noise import chi
from ..noise.batch import flatten
from ..noise.forms import Noise
from ..noise.models import CorrelatedNoise
from ..tables import html
from .beam import RESOLVED, Candidate, candidates

if TYPE_CHECKING:
    from ..plotting import Figure

DEFAULT_CODES = (*PAPER_CODES, "repetition-3", "repetition-5")
_NO_BUDGET = 10**15  # which no code reaches within the limit on levels
_SMALLEST = 1e-200  # the search ends where the promise of six digits does
_BETTER = 1 - 1e-6


@dataclass(frozen=True, eq=False)
class Design:
    """A code for each level, innermost first and with its frame folded in, and their decoder."""

    decoder: Decoder
    infidelities: tuple[float, ...]  # after each level
    error: float = 0.0  # a bound, where a large code leaves the last infidelity fewer digits

    @property
    def codes(self) -> list[StabilizerCode]:
        return list(self.decoder.codes)

    @property
    def qubits(self) -> int:
        return math.prod(code.n for code in self.codes)

    @property
    def infidelity(self) -> float:
        return self.infidelities[-1]

    @property
    def at_most(self) -> float:
        """What designs are ranked by, so that an unresolved 0 beats nothing and meets no target."""
        return self.infidelity + self.error

    def __repr__(self) -> str:
        return f"<Design of {self.qubits} qubits, infidelity {self.infidelity:.3g}: {_names(self)}>"

    def _repr_html_(self) -> str:
        rows = [
            {"level": t, "code (frame)": code.name}
            | {"qubits": math.prod(c.n for c in self.codes[:t]), "infidelity": f"{r:.3e}"}
            for t, (code, r) in enumerate(zip(self.codes, self.infidelities, strict=True), 1)
        ]
        return html(rows, f"Design of {self.qubits} qubits")


class Designs(list[Design]):
    """A list that shows as a table."""

    def rows(self) -> list[dict[str, Any]]:
        return [
            {"qubits": d.qubits, "infidelity": _infidelity_text(d)}
            | {"codes (frame), innermost first": _names(d)}
            for d in self
        ]

    def _repr_html_(self) -> str | None:
        return html(self.rows(), "The best designs found") if self else None


def _infidelity_text(design: Design) -> str:
    if design.error > design.infidelity:
        return f"below {design.at_most:.0e}"
    return f"{design.infidelity:.3e}"


def _names(design: Design) -> str:
    return ", ".join(code.name for code in design.codes)


def find_designs(
    noise: Any, *, codes: Any = None, max_qubits: int | None = None, target: float | None = None
) -> Designs:
    """The designs that no smaller one beats, by rising number of qubits.

    The list ends at `max_qubits`, or with the first design whose infidelity reaches `target`; if
    none does, a warning says so. `codes` are names, files or codes, by default the paper's and the
    two repetition codes. The search is not exhaustive, but each infidelity is computed in full.

    >>> import qecrepro as qr
    >>> qr.find_designs(qr.thermal(t1=1000, t2=20, time=1), max_qubits=15)[-1]
    <Design of 15 qubits, infidelity 6.85e-05: repetition-3 (H), five-qubit>
    """
    own = [c if isinstance(c, StabilizerCode) else load_code(c) for c in listed(codes)]
    if codes is not None and not own:
        raise ValueError("the list of codes is empty: []")
    own = own or list(map(get_code, DEFAULT_CODES))
    if isinstance(noise, CorrelatedNoise):
        noises: Mapping[int, Noise] = dict.fromkeys((code.n for code in own), noise)
    else:
        source = Source.read(noise)
        source.notes.log(source.name)
        noises = first_blocks(source, own)
    designs = search(noises, own, max_qubits, target)
    if target is not None and designs[-1].at_most > target:
        warnings.warn(shortfall(designs, target), stacklevel=2)
    return designs


def first_blocks(source: Source, codes: Sequence[StabilizerCode]) -> dict[int, Noise]:
    """The noise on an innermost block, for each size among the codes that it fits."""
    sizes = sorted({code.n for code in codes})
    if not any(map(source.fits, sizes)):
        raise ValueError(
            f"the qubits of {source.name} must make one innermost block, and they fit none of the "
            f"codes, which have {', '.join(map(str, sizes))} qubits"
        )
    return {n: source.on(n) for n in sizes if source.fits(n)}


def shortfall(designs: Designs, target: float) -> str:
    best = designs[-1]
    return (
        f"no design found reaches the target {target:g}; the best has an infidelity of "
        f"{_infidelity_text(best)} with {best.qubits} qubits"
    )


def search(
    noises: Mapping[int, Noise],
    codes: Sequence[StabilizerCode],
    max_qubits: int | None,
    target: float | None,
) -> Designs:
    budget, enough = _limits(max_qubits, target)
    if budget < min(noises):
        raise ValueError(
            f"a budget of {budget} qubits holds no code: the smallest that fits the noise has "
            f"{min(noises)}"
        )
    codes = [code for code in dict.fromkeys(codes) if code.n <= budget]
    for code in (code for code in codes if code.n in noises):
        batch, shape = flatten(noises[code.n], code)
        if shape:
            raise ValueError(f"a design is for one noise, got an array of shape {shape}")
        refuse_too_large([code], batch)

    designs, best = Designs(), math.inf
    for same_size in progress(candidates(noises, codes, budget), "sizes"):
        found, estimated = None, same_size[0].infidelity < 3 * RESOLVED
        for place, candidate in enumerate(same_size):
            if candidate.infidelity >= best * _BETTER:
                break
            if place < 1 + 2 * estimated or candidate.is_single:
                design = _exact(candidate, noises[candidate.steps[0].code.n])
                if design.at_most < best * _BETTER:
                    found, best = design, design.at_most
        designs += [found] if found else []
        if best <= enough:
            break
    return designs


def _limits(max_qubits: object, target: object) -> tuple[int, float]:
    if max_qubits is None and target is None:
        raise ValueError("give a budget (max_qubits), a target infidelity, or both")
    if isinstance(max_qubits, float) and max_qubits.is_integer():
        max_qubits = int(max_qubits)
    budget = _NO_BUDGET if max_qubits is None else max_qubits
    enough = real_array("target", _SMALLEST if target is None else target, _SMALLEST, 1)
    if enough.ndim:
        raise ValueError(f"target must be one number, got {quote(target)}")
    return whole_number("max_qubits", budget, 1, _NO_BUDGET), float(enough)


@dataclass(frozen=True)
class _ByLevel(Rule):
    rules: Sequence[Rule]

    def choose(self, level: int, matrices: SyndromeMatrices) -> IntArray:
        return self.rules[level].choose(level, matrices)

    def tied(self, matrices: SyndromeMatrices) -> BoolArray:
        return np.any(np.broadcast_arrays(*(r.tied(matrices) for r in self.rules)), axis=0)


def _exact(candidate: Candidate, noise: Noise) -> Design:
    """The tables of a candidate, and what they give when replayed at full precision."""
    codes, rules = [s.code for s in candidate.steps], [s.rule for s in candidate.steps]
    decoder = find_decoder(codes, noise, _ByLevel(rules))
    replay = Concatenation.of(codes, noise, decoder)
    channels, errors = collect_with_errors("channel", replay, len(codes))
    infidelities = tuple(float(chi.infidelity(channel[0])) for channel in channels)
    return Design(decoder, infidelities, float(errors[0, -1]))


def draw(
    figure: "Figure", panel: str, title: str, designs: Designs, noises: Mapping[int, Noise]
) -> None:
    """Infidelity against qubits, beside the paper's codes under its optimized decoder."""
    largest = max(designs[-1].qubits, 9)
    for code in (code for code in map(get_code, PAPER_CODES) if code.n in noises):
        qubits = [code.n**t for t in range(1, largest.bit_length()) if code.n**t <= largest]
        channels = logical_channels(code, noises[code.n], levels=len(qubits))
        values = [channel.infidelity for channel in channels]
        figure.curve(panel, code=code.name, qubits=qubits, infidelity=values)
    style = {"color": "black", "marker": "*", "markersize": 5, "linewidth": 0.8, "zorder": 3}
    found: Any = {key: [getattr(d, key) for d in designs] for key in ("qubits", "infidelity")}
    figure.line(panel, "best design found", style, code=list(map(_names, designs)), **found)
    for line in figure[panel].lines:  # a slope would promise what no code gives
        line.set_drawstyle("steps-post")
    scales = {"xscale": "log", "yscale": "log" if designs[0].infidelity else "linear"}
    figure.title(
        panel, title, xlabel="physical qubits", ylabel="infidelity $r$", xmargin=0.04, **scales
    )
