"""One function for each claim of claims.toml. Importing this package registers them all."""

from . import (  # noqa: F401
    correlated,
    damping,
    formalism,
    rotations,
    wrong_model,
)
