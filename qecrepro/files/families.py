"""A user's noise with one parameter left free, in the form that a threshold search needs."""

import math
import warnings
from collections.abc import Callable
from dataclasses import dataclass, replace

from .._support.arrays import unknown
from .._support.typed import SECONDS, naming
from ..noise.forms import BlockNoise, in_turn
from ..noise.models import thermal
from ..noise.text import TIMES, Model
from .devices import Calibration
from .sources import Part, Source

_LIFETIMES = 3  # a search over times ends after so many, when little of the qubit is left
_NO_ROOM = 1e-16  # a search needs some range, even if the other probabilities add up to 1


@dataclass(frozen=True)
class Family:
    """The search runs over x from 0 to `upper`, and the noise must grow with x.

    The parameter is scale * x, or scale / x for a lifetime.
    """

    name: str
    make: Callable[[float], BlockNoise]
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

    def noise(self, x: float) -> BlockNoise:
        # Somewhere along a scan of T1 or T2, T2 is bound to be clamped. That is said once.
        with warnings.catch_warnings(action="ignore" if self.inverse else None):
            return self.make(self.parameter(x) or 0)

    def text(self, value: float, error: float | None = None) -> str:
        """A value of the parameter, as people write it."""
        if self.name in TIMES:
            return duration(value, error)
        return f"{value:.4f}" if error is None else f"{value:.4f} +/- {error:.2g}"


def duration(seconds: float, error: float | None = None) -> str:
    """A time to three digits, in the largest unit that it fills.

    >>> duration(1.739e-5), duration(9.9996e-4), duration(2.5e-8, error=1.2e-10)
    ('17.4 µs', '1 ms', '25 +/- 0.12 ns')
    """
    rounded = float(f"{seconds:.3g}")
    unit = next((unit for unit, size in SECONDS.items() if rounded >= size), "s")
    text = f"{rounded / SECONDS[unit]:g}"
    if error is not None:
        text += f" +/- {error / SECONDS[unit]:.2g}"
    return f"{text} {unit.replace('u', 'µ')}"


def family(source: Source, name: str, n: int) -> Family:
    """The noise with `name` left free. Among several models, `damping.p` says whose it is."""
    owner, _, name = name.lower().replace("lambda", "lam").rpartition(".")
    if len(source.parts) == 1 and not owner:
        return _of_part(source, source.parts[0], name, n)
    free = _part_with(source, owner, name)
    varied = _of_part(source, source.parts[free], name, n)
    before = [source.part_on(part, n) for part in source.parts[:free]]
    after = [source.part_on(part, n) for part in source.parts[free + 1 :]]
    return replace(varied, make=lambda value: in_turn([*before, varied.make(value), *after]))


def _part_with(source: Source, owner: str, name: str) -> int:
    """The index of the one part that has this parameter."""
    candidates = []
    for index, part in enumerate(source.parts):
        if isinstance(part, Model):
            candidates += [(index, f"{part.name}.{parameter}") for parameter in part.parameters]
        elif isinstance(part, Calibration):
            candidates.append((index, "table.time"))
    matches = [(index, full) for index, full in candidates if full.endswith(f"{owner}.{name}")]
    if not matches:
        raise unknown("parameter", name, [full for _, full in candidates])
    if len(matches) > 1:
        raise ValueError(f"{name} could be {' or '.join(full for _, full in matches)}; name one")
    return matches[0][0]


def _of_part(source: Source, part: Part, name: str, n: int) -> Family:
    if isinstance(part, Model):
        return _of_model(part, name)
    if not isinstance(part, Calibration):
        raise ValueError(f"{source.name} is a fixed channel with no parameter to vary; use a model")
    if name != "time":
        raise unknown("parameter of a calibration table", name, ["time"])
    used = source.used(n)
    with naming(source.name):
        lifetimes = part.times(used)

    def make(time: float) -> BlockNoise:
        return [thermal(t1, t2, time) for t1, t2 in lifetimes]

    longest = max(min(t1, t2) for t1, t2 in lifetimes)
    return Family(name, make, upper=_LIFETIMES, scale=longest)


def _of_model(model: Model, name: str) -> Family:
    free = [parameter for parameter in model.parameters if parameter != "axis"]
    if name not in free:
        raise unknown(f"parameter of {model.name}", name, free)

    def make(value: float) -> BlockNoise:
        return model.channel(**{name: value})

    others = {key: value for key, value in model.values.items() if key != name}
    if name in TIMES:
        with warnings.catch_warnings(action="ignore"):
            make(1)  # the other two times must be there, and valid
        if name == "time":
            return Family(name, make, upper=_LIFETIMES, scale=min(others["t1"], 2 * others["t2"]))
        if not others["time"]:
            raise ValueError(f"with time=0 there is no noise, whatever {name} is")
        _tell_of_the_clamp(name, others)
        return Family(name, make, upper=_LIFETIMES, scale=others["time"])
    if model.name == "pauli":
        make(0)  # the other probabilities must be valid
        return Family(name, make, upper=max(1 - sum(others.values()), _NO_ROOM))
    return Family(name, make, upper=math.pi / 2 if name == "theta" else 1)


def _tell_of_the_clamp(varied: str, times: dict[str, float]) -> None:
    if varied == "t1":
        where = f"t1 is below {duration(times['t2'] / 2)}"
    elif math.isfinite(times["t1"]):
        where = f"t2 is above {duration(2 * times['t1'])}"
    else:
        return
    warnings.warn(f"t2 cannot exceed 2 t1, so it is clamped to that where {where}", stacklevel=2)
