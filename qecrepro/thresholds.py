"""Thresholds by scanning and refining (Section IV), for one noise family or a whole mesh."""

import itertools
import math
import warnings
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ._support.arrays import Array, BoolArray, FloatArray, IntArray, quote, real_array, slices
from ._support.progress import progress
from ._support.workers import spread
from .codes.built_in import Codes
from .concatenation import AnyDecoder, Concatenation
from .decoders.fixed import Css, Fixed, Symmetric
from .decoders.greedy import Greedy
from .decoders.rule import Rule
from .decoders.stopping import NEVER, corrects_single_errors, is_hopeless, safe_infidelity
from .engine.matrices import SyndromeMatrices
from .engine.precision import FLOAT64, LARGE_CHANNEL_ERROR, Arithmetic
from .engine.syndromes import refuse_too_large
from .limits import MAX_COMPILED_QUBITS, MAX_LEVELS, MAX_QUBITS_IN_LONG_FLOATS
from .noise import chi
from .noise.batch import Batch, join
from .noise.forms import Noise
from .tables import html

RESOLUTION = 1e-4
_SCAN_STEP = 0.01
_PROBES_A_ROUND = 20
_MAX_CHANNELS_A_ROUND = 2**17
_ROWS_A_TASK = 1100

# These do no worse than correcting each single-qubit error, wherever the code can.
_SOUND_CHOICES = (Symmetric.choose, Css.choose, Greedy.choose)
_UNCHANGED = 1e-12  # the summed change of a channel's entries, at a fixed point
_FAINT = 1e-10  # below this infidelity, float64 may have dropped the error that decides the limit
_IGNORING_LEVELS = 3  # so many inner levels may ignore an error, and float64 still serves
_LONG = Arithmetic(1280)  # rounds at 1e-380, which 50 levels cannot raise into the range of float64
_SMALLEST = 1e-300  # float64 holds this too, as the large codes need
_ROWS_IN_LONG_FLOATS = 64
_SEARCHED_LEVELS = 3  # beyond the listed codes, where the last one has no safe infidelity


@dataclass(frozen=True, eq=False)
class Threshold:
    """The end of the correctable interval that starts at 0; arrays if the noise was an array."""

    value: Any  # equal to `upper` where nothing fails, and 0 where the first step does
    fails_anywhere: Any  # whether any parameter up to `upper` was found uncorrectable
    upper: float

    def _repr_html_(self) -> str:
        values, fails = np.ravel(self.value), np.ravel(self.fails_anywhere)
        texts = [
            f"{v:.4f}" if f else "nothing fails" for v, f in zip(values[:20], fails, strict=False)
        ]
        more = [f"and {len(values) - 20} more"] if len(values) > 20 else []
        rows = [{"threshold": text} for text in texts + more or ["none"]]
        return html(rows, f"Searched up to {self.upper:.5g}")


def threshold(
    code: Codes,
    noise: Callable[[Any], Noise],
    decoder: AnyDecoder = "optimized",
    *,
    upper: float = 1.0,
) -> Threshold:
    """The parameter at which `noise(parameter)` stops being correctable, to 1e-4.

    If `noise` returns an array of channels, it is also called with arrays of that shape, and each
    member gets its own threshold. The last of a list of codes, and the last table of a decoder
    found earlier, serve for all further levels.

    >>> import qecrepro as qr
    >>> round(qr.threshold("steane", qr.depolarizing, decoder="css").value, 3)
    0.097
    """
    if not callable(noise):
        raise ValueError(f"noise must be a function of one parameter, got {quote(noise)}")
    if real_array("upper", upper).ndim or upper <= 0:
        raise ValueError(f"upper must be a positive number, got {quote(upper)}")
    # Probing starts one step above 0, where a family such as t1 -> thermal noise is defined too.
    whole = Concatenation.of(code, noise(float(upper) / scan_steps(upper)), decoder)
    shape = whole.shape
    _check_reach(whole)

    def first_failures(rows: IntArray, probes: FloatArray) -> IntArray:
        batches = []
        for probe in probes:
            parameters = np.full(len(whole), probe[0])
            parameters[rows] = probe
            # A single family gets plain floats, so it need not be written for arrays.
            argument = parameters.reshape(shape) if shape else float(parameters[0])
            probed = Concatenation.of(code, noise(argument), decoder)
            if probed.shape != shape:
                raise ValueError(f"noise changed its array shape from {shape} to {probed.shape}")
            batches.append(probed.noise[rows])
        tasks = []
        # Two tasks at least, but long ones: each ends on a few rows that take many levels.
        size = math.ceil(
            len(rows) / max(1 + (len(rows) > 512), math.ceil(len(rows) / _ROWS_A_TASK))
        )
        for chunk in slices(len(rows), 1 if whole.decoder.searches else size):
            members = whole[np.tile(rows[chunk], len(probes))]
            noises = join([batch[chunk] for batch in batches])
            tasks.append((replace(members, noise=noises), len(probes)))
        return np.concatenate(list(spread(_first_failure, tasks, heavy=len(whole) > 4)))

    value, fails = scan_and_refine(first_failures, len(whole), float(upper))
    if shape:
        return Threshold(value.reshape(shape), fails.reshape(shape), float(upper))
    return Threshold(float(value[0]), bool(fails[0]), float(upper))


def is_correctable(code: Codes, noise: Noise, decoder: AnyDecoder = "optimized") -> Any:
    """Whether the logical channel tends to the identity as levels are added: Eq. (31).

    Args:
        code: A code, or a list of one a level. The last serves for all further levels.
        noise: A channel, an array of channels, a list of one a qubit, or correlated noise.
        decoder: A name, a rule, or a decoder found earlier, whose last table serves for the rest.

    Returns:
        A bool, or an array of the shape of `noise`.

    Examples:
        >>> import qecrepro as qr
        >>> qr.is_correctable("repetition-3", qr.pauli_channel(px=0.1))
        True
        >>> qr.is_correctable("repetition-3", qr.pauli_channel(px=0.1, pz=1e-18))
        False
    """
    whole = Concatenation.of(code, noise, decoder)
    _check_reach(whole)
    verdicts = _streaks(whole, np.arange(len(whole))[None]).reshape(whole.shape)
    return verdicts if whole.shape else bool(verdicts)


def _check_reach(whole: Concatenation) -> None:
    """Refuse what cannot be summed, and warn where rounding could decide the limit."""
    refuse_too_large(whole.codes_up_to(MAX_LEVELS), whole.noise)
    large = [code for code in whole.codes if code.n > MAX_QUBITS_IN_LONG_FLOATS]
    if not large or chi.is_pauli(whole.noise.real_chi):
        return
    if (safe_infidelities(whole)[-1] == NEVER).any():
        warnings.warn(
            f"the limit is not resolved: {large[0].name} hides errors below "
            f"{LARGE_CHANNEL_ERROR:g} unless the noise is Pauli noise, and a level that ignores "
            "some kind of error would multiply them",
            stacklevel=3,
        )


def scan_steps(upper: float) -> int:
    """A multiple of four, so that the simple fractions of `upper` are probed exactly."""
    return min(max(4 * math.ceil(upper / _SCAN_STEP / 4), 100), 640)


def scan_and_refine(
    first_failures: Callable[[IntArray, FloatArray], IntArray], count: int, upper: float
) -> tuple[FloatArray, BoolArray]:
    """Walk up to the first failure, then walk its last step again in tenths, at least twice.

    `first_failures(rows, probes)` gets parameters of shape (probes, rows) and returns, for each
    row, how many pass before one fails. Bisection would not do: the correctable set has gaps.
    """
    steps = scan_steps(upper)
    passed = np.zeros(count)  # in steps
    fails = np.ones(count, dtype=bool)
    refinements = max(2, math.ceil(math.log10(upper / steps / RESOLUTION) - 1e-9))
    rounds = progress(itertools.count(), "threshold rounds")
    for stage in range(refinements + 1):
        rows, left = np.flatnonzero(fails), 9 if stage else steps
        while len(rows) and left:
            next(rounds)
            probes = min(left, _PROBES_A_ROUND, max(1, _MAX_CHANNELS_A_ROUND // len(rows)))
            positions = passed[rows] + np.arange(1, probes + 1)[:, None]
            passing = first_failures(rows, upper * (positions / (steps * 10.0**stage)))
            passed[rows] += passing
            rows, left = rows[passing == probes], left - probes
        if stage == 0:
            fails[rows] = False
        passed *= 10
    del rounds  # which closes its bar
    # The middle of the last step: `passed` is already in units of a tenth of it.
    value = upper * (passed + 5 * (passed > 0)) / (steps * 10.0 ** (stage + 1))
    return np.where(fails, value, upper), fails


def _first_failure(task: tuple[Concatenation, int]) -> IntArray:
    whole, probes = task
    index = np.arange(len(whole)).reshape(probes, -1)
    passed = np.zeros(index.shape[1], dtype=np.intp)
    rows, done = np.arange(len(passed)), 0
    # Small batches cost little more than one channel, so they try several probes at once.
    cheap = max(code.n for code in whole.codes) <= MAX_COMPILED_QUBITS
    rounds = progress(itertools.count(), "probes")
    while len(rows) and done < probes:
        next(rounds)
        group = index[done : done + (max(1, 256 // len(rows)) if cheap else 1), rows]
        streaks = _streaks(whole, group)
        passed[rows] += streaks.sum(axis=0)
        rows, done = rows[streaks[-1]], done + len(group)
    return passed


def _streaks(whole: Concatenation, index: IntArray) -> BoolArray:
    """For members in a grid of (probes, rows): whether each, and all before it, are correctable."""
    verdicts = np.zeros(index.shape, dtype=bool)
    for part in slices(index.size, whole.chunk_size):
        verdicts.flat[part] = _converges(whole[index.flat[part]])
    for probe, row in np.argwhere(~verdicts) if whole.decoder.searches else ():
        if verdicts[:probe, row].all():  # a search is costly, and idle after the first failure
            verdicts[probe, row] = _search_converges(whole[index[probe, row : row + 1]])
    return np.logical_and.accumulate(verdicts)


def _search_converges(one: Concatenation) -> bool:
    """Whether a decoder that searches removes a single noise that its greedy choices do not."""
    if safe_infidelity(one.codes[-1:]) != NEVER:
        return one.decoder.rescues(one.codes_up_to(MAX_LEVELS), one.noise)
    # No infidelity would end the search, so it gets some levels, and its result is followed on.
    depth = len(one.codes) + _SEARCHED_LEVELS
    found = one.decoder.plan(one.codes_up_to(depth), one.noise, FLOAT64)
    return bool(_converges(replace(one, decoder=_ThenGreedy(found)))[0])


class _ThenGreedy(Rule):
    """The tables of a search, and the greedy choice at the levels after them."""

    def __init__(self, found: Rule) -> None:
        self.found = found
        self.levels = found.levels + 1

    def choose(self, level: int, matrices: SyndromeMatrices) -> IntArray:
        rule = self.found if level < self.found.levels else Greedy()
        return rule.choose(level, matrices)


def _converges(whole: Concatenation) -> BoolArray:
    """Eq. (31) for each row: in float64 where that settles it, else in long floats."""
    safe = safe_infidelities(whole)
    # Each level that ignores a kind of error also multiplies the rounding that stands in for it.
    doubt = safe[min(_IGNORING_LEVELS, len(safe) - 1)] == NEVER
    verdicts = np.zeros(len(whole), dtype=bool)
    if not doubt.all():
        rows = np.flatnonzero(~doubt)
        verdicts[rows], doubt[rows] = _follow(whole[rows], safe[:, rows], FLOAT64)
    doubtful = np.flatnonzero(doubt)
    with _LONG.active():
        for chunk in slices(len(doubtful), _ROWS_IN_LONG_FLOATS):
            rows = doubtful[chunk]
            verdicts[rows], _ = _follow(whole[rows], safe[:, rows], _LONG)
    return verdicts


def _follow(
    rest: Concatenation, safe: FloatArray, arithmetic: Arithmetic
) -> tuple[BoolArray, BoolArray]:
    """Which rows reach the identity, and which need more digits. Each leaves once it is settled."""
    verdicts, doubt = np.zeros((2, len(rest)), dtype=bool)
    rows = np.arange(len(rest))
    last = len(safe) - 1  # the level that repeats for ever
    for t in progress(iter(range(last + MAX_LEVELS)), "levels"):
        channel = next(rest.levels(t + 1, arithmetic, first=t)).channel
        before, infidelity = rest.noise.real_chi[:, 0], chi.infidelity(channel)
        faint = infidelity < _FAINT
        corrected = infidelity <= safe[min(t + 1, last), rows]
        settled = is_hopeless(channel)
        if t > last:  # a fixed point is one for good
            change = np.abs(channel - before).reshape(-1, 16)
            settled |= (change @ np.ones(16) < _UNCHANGED) & ~faint
        if not arithmetic.is_long:
            doubt[rows] = faint & ~corrected
            settled |= faint
        elif t > last:
            corrected |= _vanishes(infidelity) & _vanishes(chi.infidelity(before))
        elif t < last:
            channel = _kept_in_sight(channel, rest.code(t + 1).n)
        verdicts[rows] = corrected
        settled |= corrected
        if settled.all():
            break
        rest, rows = replace(rest, noise=Batch.uniform(channel))[~settled], rows[~settled]
    return verdicts, doubt


def _vanishes(values: Array) -> BoolArray:
    """Too small for float64, and so for any error that the physical noise could have had."""
    return values.astype(float) == 0


def _kept_in_sight(channel: Array, n: int) -> Array:
    """Raise each probability that is not 0 until a code of n qubits cannot make it underflow.

    However rare the inner levels have made a kind of error, an outer one that ignores it brings
    it back.
    """
    floor = _SMALLEST ** (1 / n)
    present = ~_vanishes(channel)
    too_rare = np.eye(4, dtype=bool) & present & (channel < floor)
    return channel * present + floor * too_rare


def safe_infidelities(whole: Concatenation) -> FloatArray:
    """For each level and row, the infidelity of noise that this level and the rest surely remove.

    The last of these levels is the one that repeats. A rule of the user's has no such bound,
    unless it sets `corrects_single_errors = True`.
    """
    rule = whole.decoder
    codes = whole.codes_up_to(max(len(whole.codes), rule.levels))
    promised = getattr(rule, "corrects_single_errors", type(rule).choose in _SOUND_CHOICES)
    bounds = np.full((len(codes), len(whole)), NEVER)
    for level, code in enumerate(codes):
        if isinstance(rule, Fixed):
            sound = corrects_single_errors(code, rule.tables[min(level, rule.levels - 1)])
        else:
            sound = np.array(promised)
        bounds[level] = np.where(sound, safe_infidelity([code]), NEVER)
    return np.minimum.accumulate(bounds[::-1])[::-1]
