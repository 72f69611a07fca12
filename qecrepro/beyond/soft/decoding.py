"""The infidelity of each level under soft decoding: exact while that is cheap, then sampled."""

import math
import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from ..._support.arrays import BoolArray, FloatArray, slices, whole_number
from ..._support.progress import progress
from ..._support.workers import spread
from ...codes.built_in import Codes
from ...codes.stabilizer import StabilizerCode
from ...concatenation import Concatenation, level_count
from ...decoders.greedy import Greedy
from ...engine.precision import RELATIVE_ERROR
from ...noise import chi
from ...noise.forms import Noise
from ..robust import greedy_rule
from .blocks import ROUNDING, SoftLevel, soft_levels
from .exact import MAX_TERMS, exact_level
from .population import first_level, infidelity
from .sampling import SMALLEST, sampled_level

POPULATIONS = 16  # independent ones give the error, since the blocks of one share their members
MIN_SAMPLES, MAX_SAMPLES = 512, 10**9
_MAX_MEMBERS = 2**20
_ROUGH = 0.2  # a standard error above this fraction of its estimate is itself unsure
_HIDDEN = 0.1  # a stray below this fraction of the standard error is lost in it
_WEAK = 1e-5  # PTMs cannot resolve the level that follows this infidelity


@dataclass(frozen=True, eq=False)
class Estimate:
    """One level's infidelity and its standard error; arrays if the noise was an array."""

    infidelity: Any
    error: Any  # includes any rounding that shows; 0 for a result that is exact to six digits


def soft_decoding(
    code: Codes,
    noise: Noise,
    levels: int | None = None,
    *,
    decoder: str = "optimized",
    seed: int = 0,
    samples: int = 16_384,
) -> list[Estimate]:
    """Levels 1 to `levels`, where each takes the best gate given every syndrome below it.

    `decoder="optimized-pauli"` allows Paulis only. A level that has too many cases to sum is
    estimated from `samples` blocks; four times as many halve the error.

    >>> import qecrepro as qr
    >>> second = qr.soft_decoding("five-qubit", qr.depolarizing(0.05), 2)[1]
    >>> f"{second.infidelity:.6e}", second.error
    ('1.422889e-03', 0.0)
    """
    whole, rule = checked(code, noise, decoder, seed, samples)
    codes = whole.codes_up_to(level_count(code, decoder, levels))
    rows = progress(slices(len(whole), 1), "channels")
    results = [_estimates(whole[row], codes, rule, seed, samples) for row in rows]
    by_level = np.reshape(results, (len(whole), 3, len(codes))).transpose(1, 2, 0)
    values, standard_errors, strays = by_level
    if (rough := (standard_errors > _ROUGH * values).any(axis=1)).any():
        warnings.warn(
            f"from level {rough.argmax() + 1} the estimate is rough, and so is its error; ask for "
            f"more than {samples} samples",
            stacklevel=2,
        )
    if (unresolved := _shows(values, standard_errors, strays).any(axis=1)).any():
        warnings.warn(
            f"from level {unresolved.argmax() + 1} the infidelity is not resolved to six digits: "
            "coherent errors cancel or add up until rounding shows; its error includes that",
            stacklevel=2,
        )
    errors = standard_errors + np.where(strays > RELATIVE_ERROR * values, strays, 0)
    # A level that underflows is not an exact 0, as it is when there was no error to begin with.
    underflows = (values < SMALLEST) & (values[0] > 0)
    errors = np.where(underflows, np.maximum(errors, SMALLEST), errors)
    pairs = zip(values, errors, strict=True)
    return [Estimate(shaped(value, whole), shaped(error, whole)) for value, error in pairs]


def checked(
    code: Codes, noise: Noise, decoder: str = "optimized", seed: int = 0, samples: int = MIN_SAMPLES
) -> tuple[Concatenation, Greedy]:
    rule = greedy_rule("decoder for soft decoding", decoder)
    whole_number("seed", seed, 0, 2**63)
    whole_number("samples", samples, MIN_SAMPLES, MAX_SAMPLES)
    whole = Concatenation.of(code, noise, rule)
    for each in whole.codes:
        if each.n > (11 if chi.is_pauli(whole.noise.real_chi) else 9):
            raise ValueError(
                f"soft decoding sums the syndromes of thousands of blocks, so it takes codes of up "
                f"to 9 qubits, or 11 under Pauli noise; for {each.name} use 'optimized'"
            )
    return whole, rule


def shaped(values: Any, whole: Concatenation) -> Any:
    return values.reshape(whole.shape) if whole.shape else values.item()


def mean_and_error(values: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Over the first axis. Scaling keeps the squares of tiny values from underflowing."""
    mean = values.mean(axis=0)
    spreads = (values / np.where(mean > 0, mean, 1)).std(axis=0, ddof=1)
    return mean, mean * spreads / math.sqrt(len(values))


def _shows(values: FloatArray, standard_errors: FloatArray, strays: FloatArray) -> BoolArray:
    """Whether rounding may spoil the six digits of a sum, or the error bar of a sample."""
    return strays > np.maximum(RELATIVE_ERROR * values, _HIDDEN * standard_errors)


def _estimates(
    whole: Concatenation, codes: Sequence[StabilizerCode], rule: Greedy, seed: int, samples: int
) -> FloatArray:
    """Each level's infidelity, standard error and stray: by PTMs, if their strays do not show."""
    members = first_level(whole)
    if infidelity(members) > _WEAK:
        results = _climb(members, soft_levels(codes, rule, precise=False), seed, samples)
        if not _shows(*results).any():
            return results
    return _climb(members, soft_levels(codes, rule, precise=True), seed, samples)


def _climb(members: FloatArray, levels: Sequence[SoftLevel], seed: int, samples: int) -> FloatArray:
    """From the first level's members: sum the levels that are cheap, and sample the rest."""
    results = np.zeros((3, len(levels)))
    values, standard_errors, strays = results
    values[0] = infidelity(members)
    summed = known = 1  # how many levels are summed, and how many have their population too
    for level in levels[1:]:
        exact = exact_level(level, members, MAX_TERMS // level.code.group.size)
        if exact is None:
            break
        values[summed], strays[summed] = exact.infidelity, exact.stray
        summed += 1
        if exact.kinds is None:
            break
        members, known = exact.kinds, summed

    if summed < len(levels):
        syndromes = max(level.code.group.size for level in levels)
        count = max(POPULATIONS, math.ceil(samples * syndromes / _MAX_MEMBERS))
        run = partial(_population, members, levels[known:], math.ceil(samples / count))
        seeds = np.random.SeedSequence(seed).spawn(count)
        populations = np.array(list(spread(run, seeds, heavy=True)))
        sampled_values, sampled_strays = populations[:, summed - known :].transpose(2, 0, 1)
        values[summed:], standard_errors[summed:] = mean_and_error(sampled_values)
        strays[summed:] = sampled_strays.mean(axis=0)

    # A level is linear in each of its n qubits, so it multiplies a stray by at most n.
    for level in levels[1:]:
        inherited = level.code.n * strays[level.number - 1]
        strays[level.number] = min(1, strays[level.number] + inherited)
    # So too a relative error. Rotations that a code ignores do add up that way, level after level.
    if members.ndim > 2:
        growth = np.cumprod([float(level.code.n) for level in levels[1:summed]])
        strays[1:summed] = np.minimum(1, strays[1:summed] + ROUNDING * growth * values[1:summed])
    return results


def _population(
    members: FloatArray, levels: Sequence[SoftLevel], blocks: int, seed: np.random.SeedSequence
) -> list[tuple[float, float]]:
    """Each level's infidelity in one population, and the stray that it adds."""
    rng, results = np.random.default_rng(seed), []
    for level in levels:
        members, stray = sampled_level(level, members, blocks, rng)
        results.append((infidelity(members), stray))
    return results
