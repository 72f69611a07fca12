"""A beam search for the code, frame and decoder of each level, by rising number of qubits."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import count, groupby

import numpy as np

from .._support.arrays import FloatArray, slices
from ..codes.gates import ALL_GATES, CLIFFORDS, NAMES, PERMUTERS, GateNames, conjugate, usable_gates
from ..codes.stabilizer import StabilizerCode
from ..concatenation import Concatenation
from ..decoders.fixed import Css, Symmetric
from ..decoders.greedy import Greedy
from ..decoders.rule import Rule
from ..decoders.search import first_of_each, rounded
from ..decoders.stopping import is_hopeless
from ..engine.precision import FLOAT64, LADDER
from ..engine.syndromes import pauli_matrices, syndrome_matrices
from ..limits import MAX_COMPILED_QUBITS, MAX_LISTED_QUBITS
from ..noise import chi
from ..noise.batch import Batch, flatten
from ..noise.forms import Noise


def in_frame(code: StabilizerCode, gate: int) -> StabilizerCode:
    """Each operator P becomes U P U†, with that gate U on every qubit."""
    operators = (*code.group.generators, *code.group.logicals[1::2])
    *generators, x, z = (str(conjugate(CLIFFORDS[[gate] * code.n], p)) for p in operators)
    return StabilizerCode(generators, x, z, name=f"{code.name} ({NAMES[gate]})")


def other_frames(codes: Sequence[StabilizerCode]) -> list[StabilizerCode]:
    """The codes in each frame that gives a new code space.

    Frames with equal spaces differ by a logical gate, which the next level's frame makes up for.
    """
    found = list(codes)
    for gate in dict.fromkeys([*PERMUTERS, *range(len(CLIFFORDS))]):
        for turned in (in_frame(code, gate) for code in codes):
            if not any(_same_space(turned, other) for other in found):
                found.append(turned)
    return found[len(codes) :]


def _same_space(a: StabilizerCode, b: StabilizerCode) -> bool:
    return a.n == b.n and all(a.group.eigenvalue(g) == 1 for g in b.group.generators)


RANGES = 5  # of sizes, for each factor of e
# Channels kept for each score in each range: many for sizes that could be built, then fewer.
WIDE, NARROW, BUILDABLE = 24, 8, 2000
RESOLVED = 1e-11  # a smaller probability is only estimated
_XYZ = np.arange(1, 4)


@dataclass(frozen=True, eq=False)
class Step:
    """One level of a design."""

    code: StabilizerCode
    rule: Rule
    number: int  # its place in the order of preference


@dataclass(frozen=True, eq=False, slots=True)
class Candidate:
    steps: tuple[Step, ...]  # innermost first
    qubits: int
    channel: FloatArray  # as a real chi matrix
    infidelity: float
    gates: GateNames  # that its logical qubit offers to the next level

    @property
    def is_single(self) -> bool:
        """One code and decoder throughout, as in the paper. The beam never drops these."""
        return all(step is self.steps[0] for step in self.steps)


def candidates(
    noises: Mapping[int, Noise], codes: Sequence[StabilizerCode], budget: int
) -> Iterator[list[Candidate]]:
    """All that is tried, by rising size, in lists of one size with the best first.

    `noises` has the noise on a first-level block, for each size of block that it fits.
    """
    numbers = count()
    steps = [[Step(code, rule, next(numbers)) for rule in _rules(code)] for code in codes]
    steps += [[Step(code, Greedy(), next(numbers))] for code in other_frames(codes)]
    waiting = []
    for step in (step for each in steps for step in each):
        if step.code.n in noises:
            first = _first_level(step, noises[step.code.n])
            infidelity = float(chi.infidelity(first))
            gates = usable_gates(step.code, ALL_GATES)
            waiting.append(Candidate((step,), step.code.n, first, infidelity, gates))
    blocks = (flatten(noises[code.n], code)[0] for code in codes if code.n in noises)
    if not all(chi.is_pauli(block.real_chi) for block in blocks):
        steps = [alike for alike in steps if alike[0].code.n <= MAX_LISTED_QUBITS]
    while waiting:
        # None of these can lead to another of them, so they make one batch.
        end = min(c.qubits for c in waiting) * min(code.n for code in codes)
        ready = _in_order([c for c in waiting if c.qubits < end])
        yield from (list(same) for _, same in groupby(ready, lambda c: c.qubits))
        waiting, beam = [c for c in waiting if c.qubits >= end], _promising(ready)
        for alike in steps:
            waiting += _extended(beam, alike, budget)


def _first_level(step: Step, noise: Noise) -> FloatArray:
    """Even its rarest kind of error must be resolved, since a later level may ignore that kind."""
    for arithmetic in (FLOAT64, LADDER[2]):
        with arithmetic.active():
            level = next(Concatenation.of(step.code, noise, step.rule).levels(1, arithmetic))
        channel = level.channel[0].astype(float)
        if channel[_XYZ, _XYZ].min() > RESOLVED or step.code.n > MAX_COMPILED_QUBITS:
            break
    return channel


def _in_order(ready: list[Candidate]) -> list[Candidate]:
    """By size, then infidelity. Among equals, the fewest levels and the plainest steps come first.

    Many designs are equivalent, and a machine's rounding errors must not choose among them.
    """
    keys, tie = {}, (0, 0.0)
    for c in sorted(ready, key=lambda c: (c.qubits, c.infidelity)):
        rounding = min(1e-9 * c.infidelity + 1e-14, 1e-4 * c.infidelity)
        if (c.qubits, c.infidelity - rounding) > tie:
            tie = c.qubits, c.infidelity
        keys[c] = tie, len(c.steps), [step.number for step in c.steps]
    return sorted(ready, key=keys.__getitem__)


def _rules(code: StabilizerCode) -> list[Rule]:
    """The paper's decoders: over several levels, the greedy one is not always the best."""
    try:
        Css().check([code])
    except ValueError:
        return [Greedy(), Symmetric()]
    return [Greedy(), Symmetric(), Css()]


def _promising(ready: list[Candidate]) -> list[Candidate]:
    """Those worth another level, the most promising first.

    Infidelity alone is a poor guide, since a repetition code raises it and may still pay. So low
    entropy counts too, and so does having one kind of error only.
    """
    channels = np.array([c.channel for c in ready])
    p = np.maximum(channels.diagonal(axis1=1, axis2=2), 1e-300)
    errors = np.sort(p[:, 1:], axis=1)
    entropy = -(p * np.log(p)).sum(axis=1)
    scores = errors.sum(axis=1), entropy, np.log(errors[:, 2]) + np.log(errors[:, :2].sum(axis=1))

    # Channels that a frame would turn into one another have the same entries, in some order.
    sizes = np.sort(np.abs(chi.unpack(channels)).reshape(-1, 16), axis=1)
    ranges = (RANGES * np.log([float(c.qubits) for c in ready])).astype(int)
    gates = [len(c.gates) for c in ready]
    distinct = first_of_each(np.column_stack([ranges, gates, sizes]))
    alive = ~is_hopeless(channels)
    distinct = distinct[alive[distinct]]

    width = WIDE if ready[0].qubits < BUILDABLE else NARROW
    rank = np.full(len(ready), width)
    for number in np.unique(ranges[distinct]):
        rivals = distinct[ranges[distinct] == number]
        for score in scores:
            best = rivals[np.argsort(rounded(score[rivals]), kind="stable")[:width]]
            rank[best] = np.minimum(rank[best], np.arange(len(best)))
    order = np.argsort(rank, kind="stable")
    return [ready[i] for i in order if rank[i] < width or (alive[i] and ready[i].is_single)]


def _extended(beam: list[Candidate], alike: list[Step], budget: int) -> list[Candidate]:
    """One more level, for steps that share a code. A costly code is tried on the best few."""
    code, children = alike[0].code, []
    affordable = max(2, 2**18 >> code.n)
    fitting = [c for c in beam if c.qubits * code.n <= budget]
    own = [c for c in fitting[affordable:] if c.is_single and c.steps[0] in alike]
    by_gates: dict[GateNames, list[Candidate]] = {}
    for parent in fitting[:affordable] + own:
        by_gates.setdefault(usable_gates(code, parent.gates), []).append(parent)
    for gates, parents in by_gates.items():
        for rows in slices(len(parents), max(1, 2**17 >> code.n)):
            children += _children(parents[rows], alike, gates)
    return children


def _children(parents: list[Candidate], alike: list[Step], gates: GateNames) -> list[Candidate]:
    """Each step on top of each parent, where the step's code has these usable gates."""
    code = alike[0].code
    below = Batch.uniform(np.array([parent.channel for parent in parents]))
    matrices = syndrome_matrices(code, below, FLOAT64, gates)
    children = []
    for step in alike:
        channels = matrices.logical_channel(step.rule.choose(0, matrices))
        if code.n <= MAX_LISTED_QUBITS:
            _estimate_rare_errors(channels, below, step)
        infidelities = chi.infidelity(channels).tolist()
        for parent, channel, infidelity in zip(parents, channels, infidelities, strict=True):
            steps = (*parent.steps, step)
            children.append(Candidate(steps, parent.qubits * code.n, channel, infidelity, gates))
    return children


def _estimate_rare_errors(channels: FloatArray, below: Batch, step: Step) -> None:
    """Fill in, from the Pauli twirl, the probabilities that float64 cannot resolve."""
    errors = channels[:, _XYZ, _XYZ]
    weak = np.flatnonzero(errors.min(axis=1) < RESOLVED)
    if not len(weak):
        return
    twirled = pauli_matrices(step.code, below[weak])
    estimate = twirled.logical_channel(step.rule.choose(0, twirled))[:, _XYZ, _XYZ]
    least = channels[weak, 0, 1:] ** 2 + channels[weak, 1:, 0] ** 2  # by positivity
    estimate = np.minimum(np.maximum(estimate, least), RESOLVED)
    errors[weak] = np.where(errors[weak] < RESOLVED, estimate, errors[weak])
    channels[:, _XYZ, _XYZ] = errors
