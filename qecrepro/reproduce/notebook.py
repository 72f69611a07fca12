"""A notebook's own side of a run, whether Jupyter, papermill or `qecrepro reproduce` started it."""

import os
from pathlib import Path
from typing import Any

from IPython.core.getipython import get_ipython

from .._support.progress import PROGRESS_VARIABLE
from .._support.staging import staging
from ..plotting import Figure
from . import catalog
from .parameters import parse, write_manifest


def _is_interactive() -> bool:
    """Jupyter lets a cell ask for input; papermill and nbval do not."""
    kernel = getattr(get_ipython(), "kernel", None)
    return kernel is None or kernel.get_parent()["content"].get("allow_stdin", True)


class Run:
    """Checks the parameters among a notebook's variables, and gives each the type of its default.

    Plain papermill passes a list as text, and a list of one as its member.
    """

    def __init__(self, name: str, variables: dict[str, Any]) -> None:
        if not _is_interactive():  # a bar would end up in the stored outputs
            os.environ.setdefault(PROGRESS_VARIABLE, "0")
        notebook = catalog.find(name)
        self.name, self.out = name, str(variables.get("out") or "")
        self.parameters: dict[str, Any] = {}
        self.changed: set[str] = set()
        for key, default in (notebook.defaults if notebook else {}).items():
            value = variables.get(key, default)
            if isinstance(value, str | int | float | list | tuple) and value != default:
                variables[key] = value = parse(key, str(value), default)
            self.parameters[key] = value
            self.changed |= {key} if value != default else set()

    def publish(self, figure: Figure) -> None:
        """Show the figure, and write its files if `out` names a folder."""
        if self.out:
            with staging(Path(self.out)) as scratch:
                figure.write(scratch, self.name)
                write_manifest(scratch, self.name, self.parameters)
        figure.publish(self.name)
