"""The paper's statements, read from claims.toml: the one place that holds its values."""

import tomllib
from dataclasses import dataclass
from decimal import Decimal
from functools import cache
from pathlib import Path
from typing import Any

from ..tables import markdown


@dataclass(frozen=True)
class Claim:
    """One statement; the top of claims.toml describes the fields."""

    id: str
    location: str
    statement: str
    paper: str
    verdict: str
    digits: str = ""
    relation: str = "equals"
    note: str = ""

    @property
    def value(self) -> float:
        return float(self.digits or self.paper)

    @property
    def tolerance(self) -> float:
        """One unit of the last decimal, which may be truncated; half a unit of a whole number."""
        if self.relation != "equals":
            return 0
        exponent = int(Decimal(self.digits or self.paper).as_tuple().exponent)
        return 10.0**exponent / (1 if exponent < 0 else 2)


@cache
def claims() -> dict[str, Claim]:
    entries = tomllib.loads(Path(__file__).with_name("claims.toml").read_text("utf-8"))
    return {name: Claim(name, **fields) for name, fields in entries.items()}


def value(name: str) -> float:
    """The number that the paper gives."""
    return claims()[name].value


def compare(computed: dict[str, float]) -> Any:
    """For a notebook: computed values beside the paper's."""
    from IPython.display import Markdown

    pairs = [(claims()[name], number) for name, number in computed.items()]
    rows = [
        {"Place": c.location, "Quantity": c.statement, "Paper": c.paper, "Here": f"{number:.4g}"}
        for c, number in pairs
    ]
    return Markdown(markdown(rows))  # type: ignore[no-untyped-call]
