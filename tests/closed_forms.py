"""Infidelities under one kind of flip, as sums of positive terms, so right at any depth."""

from math import comb, expm1, log1p


def majority(n, p):
    """The chance that more than half of an odd number of qubits flip."""
    return sum(comb(n, k) * p**k * (1 - p) ** (n - k) for k in range(n // 2 + 1, n + 1))


def hard_vote(n, p, levels):
    """Each level takes the majority of its n blocks."""
    for _ in range(levels):
        p = majority(n, p)
    return 2 / 3 * p


def soft_vote(n, p, levels):
    """The majority of all the qubits."""
    return 2 / 3 * majority(n**levels, p)


def parity(n, p, levels):
    """A code that cannot see the flips fails when their number is odd."""
    return -expm1(n**levels * log1p(-2 * p)) / 3
