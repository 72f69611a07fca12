"""One function for each claim of claims.toml, in a module for each part of the paper.

Here is what those modules share: meshes of axes, and sweeps that are computed once.
"""

from collections.abc import Callable, Iterable
from functools import cache, partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import brentq

import qecrepro as qr

from ..._support.arrays import FloatArray
from ..choices import OURS, Choice
from ..paper import solid_angle_weights

NAMES = {"steane": "Steane", "shor-z": "Z-Shor", "shor-x": "X-Shor"}
DECODERS = ("symmetric", "optimized")


def name(code: str) -> str:
    return NAMES.get(code, code)


def listed(values: Iterable[Any], form: str = ".2f") -> str:
    *most, last = (format(value, form) for value in values)
    return f"{', '.join(most)} and {last}" if most else last


def direction(phi: ArrayLike, gamma: ArrayLike) -> FloatArray:
    parts = np.sin(phi) * np.cos(gamma), np.sin(phi) * np.sin(gamma), np.cos(phi)
    return np.stack(np.broadcast_arrays(*parts), axis=-1)


def axis_text(axis: FloatArray) -> str:
    return "(" + ", ".join(f"{x:g}" for x in axis.round(2) + 0.0) + ")"


def angle(code: str, axis: ArrayLike | str, decoder: Any = "optimized") -> Any:
    return qr.threshold(code, partial(qr.rotation, axis=axis), decoder, upper=np.pi / 2).value


def crossings(function: Callable[[Any], Any], points: FloatArray) -> list[float]:
    """Where the function changes sign, solved for between neighbouring points."""
    changes = np.flatnonzero(np.diff(function(points) > 0))
    return [brentq(function, points[i], points[i + 1], xtol=1e-5) for i in changes]


def _size(choice: Choice) -> int:
    """Every second axis of Fig. 5 under our own tie rule, and fewer under each of the others."""
    return 33 if choice == OURS else 9


@cache
def _axes(size: int) -> FloatArray:
    """The first half of the mesh; the other is its mirror image."""
    mesh = direction(*np.meshgrid(*[np.linspace(0, np.pi, size)] * 2, indexing="ij"))
    return mesh.reshape(-1, 3)[: size**2 // 2 + 1]


def axes(choice: Choice = OURS) -> FloatArray:
    return _axes(_size(choice))


def _weights(choice: Choice) -> FloatArray:
    angles = np.linspace(0, np.pi, _size(choice))
    weights = solid_angle_weights(angles, angles).ravel()[: len(axes(choice))]
    weights[:-1] *= 2  # each axis but the last, y, also stands for its mirror image
    return weights


def share(holds: ArrayLike, choice: Choice = OURS) -> float:
    """The share of the solid angle where something holds, given for each of `axes(choice)`."""
    return float(_weights(choice) @ np.asarray(holds))


def median(values: FloatArray, choice: Choice = OURS) -> float:
    """The value that half of the solid angle stays below."""
    order = values.argsort()
    return float(values[order][np.searchsorted(_weights(choice)[order].cumsum(), 0.5)])


@cache
def _mesh(code: str, decoder: Any, size: int) -> FloatArray:
    return angle(code, _axes(size), decoder)


def mesh(code: str, decoder: str = "optimized", choice: Choice = OURS) -> FloatArray:
    """The threshold angle about each of `axes(choice)`."""
    return _mesh(code, choice.decoder(code, decoder), _size(choice))
