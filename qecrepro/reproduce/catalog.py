"""The notebooks, and what their parameters cells say."""

import ast
import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from .._support.arrays import quote, unknown


@dataclass(frozen=True)
class Notebook:
    path: Path
    title: str
    defaults: dict[str, Any]
    comments: dict[str, str]
    quick: dict[str, Any]  # the values that --quick changes
    slow: bool = False

    @property
    def name(self) -> str:
        return self.path.stem


def folder() -> Path:
    """A wheel holds the notebooks inside the package, and a clone holds them beside it."""
    package = Path(__file__).parents[1]
    return next(p for p in (package / "notebooks", package.parent / "notebooks") if p.is_dir())


def _place(path: Path) -> tuple[bool, bool, str]:
    return not path.name.startswith("fig"), path.name.startswith("beyond"), path.name


def notebooks() -> list[Notebook]:
    """The paper's figures in order, then the rest, and last what goes beyond the paper."""
    paths = sorted(folder().glob("*.ipynb"), key=_place)
    return [_read(path) for path in paths]


def find(name: str) -> Notebook | None:
    path = folder() / f"{name}.ipynb"
    return _read(path) if path.is_file() else None


def select(names: list[str]) -> list[Notebook]:
    """The notebooks whose names start with any of `names`; all of them if there are none."""
    known = notebooks()
    prefixes = tuple(name.removesuffix(".ipynb") for name in names)
    for prefix in prefixes:
        if not prefix or not any(notebook.name.startswith(prefix) for notebook in known):
            raise unknown("notebook", prefix, [notebook.name for notebook in known])
    return [notebook for notebook in known if notebook.name.startswith(prefixes or "")]


def _read(path: Path) -> Notebook:
    defaults, comments = {}, {}
    try:
        content = json.loads(path.read_text("utf-8"))
        cells = content["cells"]
        (cell,) = (c for c in cells if "parameters" in c["metadata"].get("tags", []))
        source = "".join(cell["source"])
        for statement in ast.parse(source).body:
            match statement:
                case ast.Assign([ast.Name(name)], value):
                    defaults[name] = ast.literal_eval(value)
                    last_line = source.splitlines()[(statement.end_lineno or 0) - 1]
                    comments[name] = last_line[statement.end_col_offset :].strip("# ")
    except (ValueError, KeyError, SyntaxError):
        raise ValueError(
            f"{quote(path.name)} needs one cell tagged 'parameters' that assigns plain values"
        ) from None
    defaults.pop("out", None)  # it says where a figure goes, not what it shows
    title = "".join(cells[0]["source"]).partition("\n")[0].lstrip("# ")
    own = content["metadata"].get("qecrepro", {})
    return Notebook(path, title, defaults, comments, own.get("quick", {}), own.get("slow", False))
