"""A soft level from a sample of blocks, drawn so that the rare ones which fail are among them.

Under weak noise nearly all failures come from blocks with several unreliable members, which plain
sampling never meets. A member confuses two classes that differ by the Pauli P with weight

    B(P) = sum_a sqrt(p_a p_aP),

and a block fails with at most the sum, over logical operators L, of prod_i B_i(L_i): the
Bhattacharyya bound. Half of the blocks are drawn in proportion to that bound. Each block is then
weighted by its probability over its chance of being drawn, so none can outweigh the rest.
"""

import numpy as np

from ..._support.arrays import FloatArray, IntArray
from ...codes.stabilizer import StabilizerCode, per_code
from ...decoders.search import rounded
from ...engine.labels import by_labels
from ...engine.polynomial import cosets
from .blocks import SoftLevel, decoded
from .population import diagonals, infidelity, occurring, weights

SMALLEST = 1e-290  # below this, the terms of an infidelity underflow
_COMMON = 0.04  # above this infidelity, plain sampling meets enough failures
_letters = per_code(lambda code: cosets(code)[0])


def sampled_level(
    level: SoftLevel, members: FloatArray, count: int, rng: np.random.Generator
) -> tuple[FloatArray, float]:
    """The next population, from `count` blocks, and the stray that this level adds."""
    code = level.code
    # In order of reliability, so that evenly spaced draws take each degree of it in proportion.
    p = diagonals(members)
    order = np.argsort(rounded((p[:, 1] + p[:, 2] + p[:, 3]) / p[:, 0]), kind="stable")
    p = p[order]
    if infidelity(members) > _COMMON:
        drawn, shares = _draw(weights(p), count * code.n, rng).reshape(count, -1), np.ones(count)
    else:
        drawn, shares = _tilted(code, p, count, rng)
    result, stray = decoded(level, members, order[drawn], shares)
    result = occurring(result)
    total = weights(result).sum()  # an error in it would grow n-fold a level
    return result / total, stray / total


def _tilted(
    code: StabilizerCode, p: FloatArray, count: int, rng: np.random.Generator
) -> tuple[IntArray, FloatArray]:
    roots, letters = np.sqrt(p), _letters(code)
    confusion = np.column_stack([weights(roots * roots[:, np.arange(4) ^ a]) for a in range(4)])
    bounds = confusion.sum(axis=0)[letters].prod(axis=-1)  # [logical class, stabilizer]
    # Each logical class gets its share, as the next level may be weakest against the rarest.
    classes = [c for c in (1, 2, 3) if bounds[c].sum() > SMALLEST]
    each = count // 2 // max(len(classes), 1)
    operators = np.zeros((count, code.n), np.intp)
    for k, c in enumerate(classes):
        operators[k * each : (k + 1) * each] = letters[c, _draw(bounds[c], each, rng)]
    drawn = np.empty_like(operators)
    for letter in np.unique(operators):
        where = operators == letter
        drawn[where] = _draw(confusion[:, letter], int(where.sum()), rng)

    own = by_labels(code, confusion[drawn] / confusion[drawn, :1])[:, 0]  # each block's bounds
    tilt = sum((own[:, c] / bounds[c].sum() for c in classes), np.zeros(count))
    return drawn, 1 / (count - each * len(classes) + each * tilt)


def _draw(chances: FloatArray, count: int, rng: np.random.Generator) -> IntArray:
    """One draw from each of `count` equal parts of the distribution, in random order."""
    total = np.cumsum(chances)
    places = (np.arange(count) + rng.random(count)) / count * total[-1]
    last = np.searchsorted(total, total[-1])
    return rng.permutation(np.minimum(np.searchsorted(total, places, side="right"), last))
