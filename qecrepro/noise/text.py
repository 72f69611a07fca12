"""Noise models written as text, such as damping:p=0.1,lam=0.2."""

import inspect
import math
import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

from .._support.arrays import quote, unknown
from .._support.typed import clean, naming, number, seconds
from . import models as noise


class Kind(NamedTuple):
    function: Callable[..., Any]  # whose arguments are the model's parameters
    meaning: str  # one line of --help

    @property
    def parameters(self) -> list[str]:
        return list(inspect.signature(self.function).parameters)

    @property
    def required(self) -> list[str]:
        parameters = inspect.signature(self.function).parameters.values()
        return [each.name for each in parameters if each.default is each.empty]


MODELS = {
    "depolarizing": Kind(noise.depolarizing, "X, Y and Z with probability p/3 each"),
    "damping": Kind(noise.amplitude_phase_damping, "amplitude damping p, phase damping lam"),
    "rotation": Kind(noise.rotation, "exp(i theta n.sigma); axis=x or axis=1,1,1"),
    "pauli": Kind(noise.pauli_channel, "X, Y and Z with these probabilities"),
    "thermal": Kind(noise.thermal, "idling; times need a unit, as in t1=80us"),
    "correlated": Kind(noise.correlated_dephasing, "depolarizing p or, with chance q, one ZZ pair"),
}
_MODEL_START = r"""\s*['"]?[a-z][\w-]+\s*:"""
_LIST = re.compile(rf"\s*\[({_MODEL_START}.*)\]\s*", re.IGNORECASE | re.DOTALL)
_COMMA_BEFORE_A_MODEL = re.compile(rf",(?={_MODEL_START})", re.IGNORECASE)
TIMES = ("t1", "t2", "time")

# A comma ends a value only before the next name, so that axis=1,1,1 stays whole.
_NEXT_PARAMETER = re.compile(r"[,;](?=\s*[^\W\d]\w*\s*=)")
_MULTIPLE_OF_PI = re.compile(r"(-?)([\d.]*)\*?(?:pi|π)(?:/([1-9]\d{0,8}))?")  # such as -3pi/8


@dataclass(frozen=True)
class Model:
    """A model with the values that were given. One may be missing, for a threshold to vary."""

    name: str
    values: dict[str, Any]  # times are in seconds

    @property
    def parameters(self) -> list[str]:
        return MODELS[self.name].parameters

    def channel(self, **changes: float) -> Any:
        kind = MODELS[self.name]
        values = self.values | changes
        missing = [name for name in kind.required if name not in values]
        if missing or not values:
            needed = " and ".join(missing) or " or ".join(kind.parameters)
            raise ValueError(f"the model {self.name} needs a value for {needed}")
        return kind.function(**values)


def split_list(text: str) -> list[str]:
    """The members of "[MODEL, MODEL, ...]", which has one a qubit; none for any other text."""
    found = _LIST.fullmatch(text)
    members = _COMMA_BEFORE_A_MODEL.split(found[1]) if found else []
    return [member.strip().strip("'\"") for member in members]


def parse(text: str, time: str | None = None) -> Model:
    """The model; `time` stands in for a thermal model's own."""
    name, _, rest = clean(text).lower().partition(":")
    name = name.strip()
    if name not in MODELS:
        raise unknown("noise model", name, MODELS)
    items = [item for item in _NEXT_PARAMETER.split(rest) if item.strip()]
    if time and name == "thermal":
        items.append(f"time={time}")

    valid = MODELS[name].parameters
    values = {}
    for item in items:
        key, equals, value = map(str.strip, item.partition("="))
        if not equals:
            raise ValueError(f"expected name=value in the model {name}, got {quote(item)}")
        if key in ("lambda", "λ"):
            key = "lam"
        if key not in valid:
            raise unknown(f"parameter of {name}", key, valid)
        if key in values:
            raise ValueError(f"{key} is given twice")
        with naming(key):
            values[key] = _value(key, value.rstrip(",;"))
    return Model(name, values)


def _value(key: str, text: str) -> Any:
    if key in TIMES:
        return seconds(text)
    if key == "axis":
        parts = re.split(r"[\s,;/:]+", text.strip("()[] "))
        return text if len(parts) == 1 else [number(part) for part in parts]
    if key == "theta" and (multiple := _MULTIPLE_OF_PI.fullmatch(text)):
        sign, factor, divisor = multiple.groups()
        return number(sign + (factor or "1")) * math.pi / int(divisor or 1)
    return number(text)
