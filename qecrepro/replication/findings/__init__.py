"""One function for each claim of claims.toml. Importing this package registers them all."""

from . import coherent, correlated, damping, formalism, robustness  # noqa: F401
