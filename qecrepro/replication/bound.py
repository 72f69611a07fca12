"""Why no q fails in Fig. 7 while p is small: a bound that holds for a whole family of models.

Take any normalized model that adds only Z strings of even weight, such as the paper's ZZ pairs, to
the depolarizing noise of the Steane code's first level. Their weights do not matter.

1. Even Z strings with the same syndrome differ by a stabilizer, so one table corrects them all.
2. That table fails only if some qubit also depolarizes. The optimized table is at least as good,
   so level 1 fails with probability at most ε = 1 − (1 − p)^7.
3. Each block now carries independent Pauli noise: under Pauli noise no other gate beats the best
   Pauli, and ties go to a Pauli. At the next level the table of lightest errors fails only if two
   of the seven blocks do, and the optimized table is again at least as good. So each later level
   maps ε to at most 21 ε².
4. So the error vanishes if ε < 1/21, whatever q is.
"""

from collections import defaultdict
from itertools import product

import sympy

from ..codes.built_in import get_code
from ..codes.paulis import Pauli

_STEANE = get_code("steane")


def logical_classes_of_even_z_strings() -> dict[int, set[int]]:
    """For each syndrome, the logical classes of its even Z strings. Step 1 needs exactly one."""
    classes = defaultdict(set)
    for letters in product("IZ", repeat=_STEANE.n):
        if letters.count("Z") % 2 == 0:
            error = Pauli.parse("".join(letters))
            classes[_STEANE.group.syndrome(error)].add(_STEANE.group.logical_class(error))
    return dict(classes)


def first_level_bound(p: sympy.Expr) -> sympy.Expr:
    """Step 2: the probability that at least one qubit depolarizes."""
    return 1 - (1 - p) ** _STEANE.n


def next_level_bound(error: sympy.Expr) -> sympy.Expr:
    """Step 3: the union bound over the pairs of blocks."""
    return sympy.binomial(_STEANE.n, 2) * error**2


def safe_depolarizing_strength() -> float:
    """Step 4: the p below which the bound shrinks at every level."""
    p, error = sympy.symbols("p epsilon", positive=True)
    (fixed_point,) = sympy.solve(next_level_bound(error) - error, error)
    (strength,) = sympy.real_roots(first_level_bound(p) - fixed_point)
    return float(strength)
