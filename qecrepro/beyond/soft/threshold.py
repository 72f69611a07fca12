"""Soft thresholds: independent populations each find their own, and the spread is the error."""

import math
from collections.abc import Callable, Generator
from dataclasses import dataclass
from functools import partial
from itertools import count, product
from typing import Any

import numpy as np

from ..._support.arrays import FloatArray
from ..._support.progress import progress
from ..._support.workers import spread
from ...codes.built_in import Codes
from ...concatenation import Concatenation
from ...correctable import is_correctable
from ...decoders.greedy import Greedy
from ...decoders.stopping import NEVER, safe_infidelity
from ...noise.forms import Noise
from ...noise.models import depolarizing
from ...tables import html
from ...thresholds import Threshold, scan_steps, threshold
from .blocks import soft_levels
from .decoding import POPULATIONS, checked, mean_and_error, shaped
from .exact import exact_level
from .population import first_level, infidelity
from .sampling import SMALLEST, sampled_level

SAMPLES = 4096
_HALVINGS = 5  # of a step of about 0.04, for that many samples
_LEVELS = 30  # of the last code: near a threshold the infidelity rises before it falls
_LOST = 0.32  # just below the 1/3 of a qubit that has lost its phase
_STALLED = 1e-14  # a smaller fall of the infidelity is rounding
# What happens higher up moves the threshold less, so populations may shrink from level to level.
_SHRINK, _FEWEST = 0.8, 48


@dataclass(frozen=True, eq=False)
class SoftThreshold(Threshold):
    error: Any  # the standard error of `value`

    def _repr_html_(self) -> str:
        each = zip(*map(np.ravel, (self.value, self.error, self.fails_anywhere)), strict=True)
        texts = [f"{v:.4f} ± {e:.4f}" if fails else "nothing fails" for v, e, fails in each]
        rows = [{"soft threshold": text} for text in texts or ["none"]]
        return html(rows, f"Searched up to {self.upper:.5g}")


def soft_threshold(
    code: Codes,
    family: Callable[[Any], Noise],
    *,
    decoder: str = "optimized",
    upper: float = 1.0,
    seed: int = 0,
    samples: int = SAMPLES,
) -> SoftThreshold:
    """Like `threshold`, under soft decoding, and with the standard `.error` of its `.value`.

    A soft decoder may always follow the hard one's table, so its threshold is no lower. The search
    walks up from there in steps of up to 0.04, and bisects the one that fails.
    `samples` blocks are drawn at the first sampled level; four times as many halve the error.
    """
    checked(code, depolarizing(0), decoder, seed, samples)  # before any work
    hard = threshold(code, family, decoder, upper=upper)
    steps, upper = 4 * math.ceil(scan_steps(upper) / 16), float(upper)
    whole, rule = checked(code, family(upper / steps), decoder, seed, samples)
    populations = min(POPULATIONS, samples // 64)
    seeds, blocks = np.random.SeedSequence(seed).spawn(populations), samples // populations
    halvings = _HALVINGS + round(math.log(samples / SAMPLES, 4))

    starts = (np.ravel(hard.value) / upper * steps).tolist()
    cases = list(product(range(populations), range(len(whole))))
    searches = {case: _search(starts[case[1]], steps, halvings) for case in cases}
    found = np.zeros((populations, len(whole)))
    probes: dict[tuple[int, int], float] = {}

    def advance(case: tuple[int, int], verdict: Any) -> None:
        try:
            probes[case] = searches[case].send(verdict)
        except StopIteration as end:
            found[case] = end.value
            probes.pop(case, None)

    for case in cases:
        advance(case, None)  # starts its search
    for _ in progress(count(), "threshold rounds"):
        if not probes:
            break
        tasks = []
        for (population, row), probe in probes.items():
            noise = family(shaped(np.full(len(whole), upper * (probe / steps)), whole))
            probed, _ = checked(code, noise, decoder, seed, samples)
            if probed.shape != whole.shape:
                raise ValueError(f"noise changed its shape from {whole.shape} to {probed.shape}")
            tasks.append((probed[row : row + 1], seeds[population]))
        verdicts = spread(partial(_is_corrected, rule, blocks), tasks, heavy=True)
        for case, verdict in zip(list(probes), verdicts, strict=True):
            advance(case, verdict)

    value, error = mean_and_error(found * upper / steps)
    fails = (found < steps).any(axis=0)
    # Populations that agree still leave the last step open.
    error = np.hypot(error, upper / steps / 2**halvings / math.sqrt(12)) * fails
    value = np.maximum(value, np.ravel(hard.value))  # which the mean may have rounded below
    value = np.where(fails, value, upper)
    return SoftThreshold(shaped(value, whole), shaped(fails, whole), upper, shaped(error, whole))


def _search(start: float, steps: int, halvings: int) -> Generator[float, bool, float]:
    """Walk to the first failure and bisect that step. Yields each probe, and is told the result.

    Everything up to `start`, the hard threshold in steps, is known to pass.
    """
    low = int(start)
    while low < steps and (yield low + 1):
        low += 1
    if low == steps:
        return steps
    edge, width = float(low), 1.0
    for _ in range(halvings):
        width /= 2
        if edge + width <= start or (yield edge + width):
            edge += width
    return max(start, edge + width / 2 if edge else 0)


def is_soft_correctable(code: Codes, noise: Noise, seed: int) -> bool | None:
    """For one noise; None if it is so near the threshold that populations disagree."""
    whole, rule = checked(code, noise, seed=seed)
    if is_correctable(code, noise):  # by a table, which a soft decoder may follow
        return True
    tasks = [(whole, each) for each in np.random.SeedSequence(seed).spawn(6)]
    verdicts = set(spread(partial(_is_corrected, rule, SAMPLES // POPULATIONS), tasks))
    return verdicts.pop() if len(verdicts) == 1 else None


def _is_corrected(rule: Greedy, blocks: int, task: tuple[Concatenation, Any]) -> bool:
    """Whether the infidelity of one population tends to 0, Eq. (31).

    If the code that repeats lets a single error through, no infidelity is safe: that error grows
    from however rare a start. Then the levels keep every digit, and go on until nothing is left.
    """
    whole, seed = task
    rng, last = np.random.default_rng(seed), len(whole.codes) - 1
    precise = safe_infidelity(whole.codes[last:]) == NEVER
    levels = soft_levels(whole.codes_up_to(last + _LEVELS), rule, precise)

    def is_safe(members: FloatArray, done: int) -> bool:
        later = whole.codes[min(done, last) :]
        return infidelity(members) <= max(safe_infidelity(later), SMALLEST)

    members, sampled = first_level(whole), 0
    for level in levels[1:]:
        if is_safe(members, level.number):
            return True
        before = infidelity(members)
        exact = None if sampled else exact_level(level, members, 2 * blocks)
        if exact and exact.kinds is not None:
            members = exact.kinds
        else:
            size = max(min(blocks, _FEWEST), round(blocks * _SHRINK**sampled))
            members, _ = sampled_level(level, members, size, rng)
            sampled += 1
        # What an earlier code of a list cannot mend, a later one still may.
        if level.number >= last and _LOST < before <= infidelity(members) + _STALLED:
            return False
    return is_safe(members, len(levels))
