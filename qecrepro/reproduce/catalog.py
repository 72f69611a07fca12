"""The notebooks, and what their parameters cells say."""

import ast
import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from .._support.arrays import quote, unknown


@dataclass(frozen=True)
class Notebook:
    """What can be known of a notebook without running it."""

    path: Path
    title: str
    defaults: dict[str, Any]  # the value of each parameter
    comments: dict[str, str]  # the meaning of each parameter
    quick: dict[str, Any]  # the values that --quick changes
    slow: bool = False  # such a notebook is started first

    @property
    def name(self) -> str:
        return self.path.stem


def folder() -> Path:
    """A wheel holds the notebooks inside the package, and a clone holds them beside it."""
    package = Path(__file__).parents[1]
    inside = package / "notebooks"
    return inside if inside.is_dir() else package.parent / "notebooks"


def notebooks() -> list[Notebook]:
    """The paper's figures in order, then the rest, and last what goes beyond the paper."""
    paths = sorted(folder().glob("*.ipynb"))
    figures = [path for path in paths if path.name.startswith("fig")]
    beyond = [path for path in paths if path.name.startswith("beyond")]
    rest = [path for path in paths if path not in figures + beyond]
    return [_read(path) for path in figures + rest + beyond]


def find(name: str) -> Notebook | None:
    """The notebook of exactly this name, if there is one."""
    path = folder() / f"{name}.ipynb"
    return _read(path) if path.is_file() else None


def select(names: list[str]) -> list[Notebook]:
    """The notebooks whose names start with any of `names`; all of them if there are none."""
    known = notebooks()
    if not names:
        return known
    prefixes = tuple(name.removesuffix(".ipynb") for name in names)
    for prefix in prefixes:
        if not prefix or not any(notebook.name.startswith(prefix) for notebook in known):
            raise unknown("notebook", prefix, [notebook.name for notebook in known])
    return [notebook for notebook in known if notebook.name.startswith(prefixes)]


def _read(path: Path) -> Notebook:
    try:
        content = json.loads(path.read_text("utf-8"))
        cells = content["cells"]
        (tagged,) = (cell for cell in cells if "parameters" in cell["metadata"].get("tags", []))
        defaults, comments = _assignments("".join(tagged["source"]))
    except (ValueError, KeyError, SyntaxError):
        raise ValueError(
            f"{quote(path.name)} needs one cell tagged 'parameters' that assigns plain values"
        ) from None
    defaults.pop("out", None)  # it says where a figure goes, not what it shows
    heading = "".join(cells[0]["source"]).partition("\n")[0]
    settings = content["metadata"].get("qecrepro", {})
    return Notebook(
        path,
        title=heading.lstrip("# "),
        defaults=defaults,
        comments=comments,
        quick=settings.get("quick", {}),
        slow=settings.get("slow", False),
    )


def _assignments(source: str) -> tuple[dict[str, Any], dict[str, str]]:
    """The values and the comments of the lines `name = value  # comment`, by name.

    `papermill.inspect_notebook` cannot do this. Version 2.7 drops a line with a second "=", such as
    `noise = "thermal:t1=100us"`, and takes 0.5 s with its import for what takes 0.02 s here.
    """
    values = {}
    comments = {}
    lines = source.splitlines()
    for statement in ast.parse(source).body:
        match statement:
            case ast.Assign([ast.Name(name)], value, end_lineno=int(last_line)):
                values[name] = ast.literal_eval(value)
                after_value = lines[last_line - 1][statement.end_col_offset :]
                comments[name] = after_value.strip("# ")
    return values, comments
