"""A user's noise with one parameter left free, in the form that a threshold search needs."""

import math
import warnings
from collections.abc import Callable
from dataclasses import dataclass, replace

from .._support.arrays import unknown
from .._support.typed import naming
from ..noise.forms import Channels, in_turn
from ..noise.models import thermal
from ..noise.text import TIMES, Model
from .devices.calibration import Calibration
from .sources import Source


@dataclass(frozen=True)
class Family:
    """The search runs over x from 0 to `upper`, and the noise must grow with x.

    The parameter is scale * x, or scale / x for a lifetime.
    """

    name: str
    make: Callable[[float], Channels]
    upper: float = 1.0
    scale: float = 1.0

    @property
    def inverse(self) -> bool:
        return self.name in ("t1", "t2")

    def parameter(self, x: float) -> float | None:
        if self.inverse:
            return self.scale / x if x else None
        return self.scale * x

    def error(self, x: float, error: float) -> float | None:
        """That of the parameter, from that of x."""
        if self.inverse:
            return self.scale * error / x**2 if x else None
        return self.scale * error

    def noise(self, x: float) -> Channels:
        # Somewhere along a scan of T1 or T2, T2 is bound to be clamped.
        with warnings.catch_warnings(action="ignore" if self.inverse else None):
            return self.make(self.parameter(x) or 0)

    def text(self, value: float | None, error: float | None = None) -> str:
        within = "" if error is None else f" +/- {error:.2g}"
        return f"{value:.4g}{within} s" if self.name in TIMES else f"{value:.4f}{within}"


def family(source: Source, name: str, n: int) -> Family:
    """The noise with `name` left free. Among several models, `damping.p` says whose it is."""
    owner, _, name = name.lower().replace("lambda", "lam").rpartition(".")
    if len(source.parts) == 1 and not owner:
        return _of_one(source, name, n)
    owners = [
        (i, f"{getattr(part, 'name', 'table')}.{parameter}")
        for i, part in enumerate(source.parts)
        for parameter in getattr(part, "parameters", ["time"] * isinstance(part, Calibration))
    ]
    matches = [(i, full) for i, full in owners if full.endswith(f"{owner}.{name}")]
    if not matches:
        raise unknown("parameter", name, [full for _, full in owners])
    if len(matches) > 1:
        raise ValueError(f"{name} could be {' or '.join(full for _, full in matches)}; name one")
    free = matches[0][0]
    varied = _of_one(replace(source, content=source.parts[free]), name, n)
    fixed = [source.part_on(part, n) for i, part in enumerate(source.parts) if i != free]
    return replace(varied, make=lambda x: in_turn([*fixed[:free], varied.make(x), *fixed[free:]]))


def _of_one(source: Source, name: str, n: int) -> Family:
    content = source.content
    if isinstance(content, Calibration):
        if name != "time":
            raise unknown("parameter of a calibration table", name, ["time"])
        used = source.used(n)
        with naming(source.name):
            times = content.times(used)
        longest = max(map(min, times))
        return Family(name, lambda t: [thermal(*pair, t) for pair in times], 3, longest)
    if not isinstance(content, Model):
        raise ValueError(f"{source.name} is a fixed channel with no parameter to vary; use a model")
    free = [parameter for parameter in content.parameters if parameter != "axis"]
    if name not in free:
        raise unknown(f"parameter of {content.name}", name, free)

    def make(value: float) -> Channels:
        return content.channel(**{name: value})

    others = {key: value for key, value in content.values.items() if key != name}
    if name in TIMES:
        with warnings.catch_warnings(action="ignore"):
            make(1)  # the other two times must be there, and valid
        if name == "time":
            return Family(name, make, 3, min(others["t1"], 2 * others["t2"]))
        if not others["time"]:
            raise ValueError(f"with time=0 there is no noise, whatever {name} is")
        return Family(name, make, 3, others["time"])
    if content.name == "pauli":
        make(0)
        return Family(name, make, max(1 - sum(others.values()), 1e-16))
    return Family(name, make, math.pi / 2 if name == "theta" else 1)
