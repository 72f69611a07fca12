"""Noise models written as text, such as damping:p=0.1,lam=0.2."""

import inspect
import math
import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from .._support.arrays import quote, unknown
from .._support.typed import clean, naming, number, seconds
from . import models as noise

MODELS: dict[str, Callable[..., Any]] = {
    "depolarizing": noise.depolarizing,
    "damping": noise.amplitude_phase_damping,
    "rotation": noise.rotation,
    "pauli": noise.pauli_channel,
    "thermal": noise.thermal,
    "correlated": noise.correlated_dephasing,
}
TIMES = ("t1", "t2", "time")


@dataclass(frozen=True)
class Model:
    name: str
    values: dict[str, Any]  # times are in seconds

    @property
    def parameters(self) -> list[str]:
        return list(inspect.signature(MODELS[self.name]).parameters)

    def channel(self, **changes: float) -> Any:
        values = self.values | changes
        parameters = inspect.signature(MODELS[self.name]).parameters
        missing = [n for n, p in parameters.items() if p.default is p.empty and n not in values]
        if missing or not values:
            needed = " and ".join(missing) or " or ".join(parameters)
            raise ValueError(f"the model {self.name} needs a value for {needed}")
        return MODELS[self.name](**values)


def parse(text: str, time: str | None = None) -> Model:
    """The model; `time` stands in for a thermal model's own."""
    name, _, rest = clean(text).lower().partition(":")
    if (name := name.strip()) not in MODELS:
        raise unknown("noise model", name, MODELS)
    valid, given = Model(name, {}).parameters, {}
    # A comma ends a value only before the next name, so that axis=1,1,1 stays whole.
    items = [item for item in re.split(r"[,;](?=\s*[^\W\d]\w*\s*=)", rest) if item.strip()]
    for item in items + ([f"time={time}"] if time and name == "thermal" else []):
        key, equals, value = (part.strip() for part in item.partition("="))
        key = "lam" if key in ("lambda", "λ") else key
        if not equals:
            raise ValueError(f"expected name=value in the model {name}, got {quote(item)}")
        if key not in valid:
            raise unknown(f"parameter of {name}", key, valid)
        if key in given:
            raise ValueError(f"{key} is given twice")
        with naming(key):
            given[key] = _value(key, value.rstrip(",;"))
    return Model(name, given)


def _value(key: str, text: str) -> Any:
    if key in TIMES:
        return seconds(text)
    if key == "axis":
        parts = re.split(r"[\s,;/:]+", text.strip("()[] "))
        return text if len(parts) == 1 else [number(part) for part in parts]
    if key == "theta" and (
        found := re.fullmatch(r"(-?)([\d.]*)\*?(?:pi|π)(?:/([1-9]\d{0,8}))?", text)
    ):
        return number(found[1] + (found[2] or "1")) * math.pi / int(found[3] or 1)
    return number(text)
