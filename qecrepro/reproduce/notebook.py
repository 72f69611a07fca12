"""A notebook's own side of a run, whether Jupyter, papermill or `qecrepro reproduce` started it."""

import os
from pathlib import Path
from typing import Any

from IPython.core.getipython import get_ipython

from .._support.progress import PROGRESS_VARIABLE
from .._support.staging import staging
from ..plotting import Figure
from . import catalog
from .catalog import parse, write_manifest


def _is_interactive() -> bool:
    """Jupyter lets a cell ask for input; papermill and nbval do not."""
    kernel = getattr(get_ipython(), "kernel", None)
    return kernel is None or kernel.get_parent()["content"].get("allow_stdin", True)


class Run:
    """Checks the parameters among a notebook's variables, and gives each the type of its default.

    Plain papermill passes a list as text, and a list of one as its member.

    Args:
        name: The notebook's file name, without ".ipynb".
        variables: The notebook's `globals()`. The checked values are written back into it.

    Attributes:
        name: As given.
        out: The folder for the figure's files, or "" if none are to be written.
        parameters: The value of each parameter.
        changed: The names of the parameters that differ from their defaults.

    Examples:
        >>> run = Run("fig1_threshold_step", {"levels": "1,2"})
        >>> run.parameters["levels"], run.changed
        ([1, 2], {'levels'})
    """

    def __init__(self, name: str, variables: dict[str, Any]) -> None:
        if not _is_interactive():  # a bar would end up in the stored outputs
            os.environ.setdefault(PROGRESS_VARIABLE, "0")
        self.name = name
        self.out = str(variables.get("out") or "")
        self.parameters: dict[str, Any] = {}
        self.changed: set[str] = set()
        notebook = catalog.find(name)
        defaults = notebook.defaults if notebook else {}  # a user's copy may have another name
        for parameter, default in defaults.items():
            value = variables.get(parameter, default)
            if isinstance(value, str | int | float | list | tuple) and value != default:
                value = parse(parameter, str(value), default)
                variables[parameter] = value
            self.parameters[parameter] = value
            if value != default:
                self.changed.add(parameter)

    def publish(self, figure: Figure) -> None:
        """Show the figure, and write its files if `out` names a folder.

        Args:
            figure: The notebook's figure, with all its curves drawn.

        Examples:
            >>> import matplotlib, tempfile
            >>> matplotlib.use("agg")  # opens no window
            >>> figure = Figure(height=2)
            >>> figure.curve("a", of="steane", p=[0, 0.1], infidelity=[0, 0.09])
            >>> with tempfile.TemporaryDirectory() as out:
            ...     Run("mine", {"out": out}).publish(figure)
            ...     sorted(file.name for file in Path(out).iterdir())
            ['mine.csv', 'mine.manifest.json', 'mine.pdf', 'mine.png']
        """
        if self.out:
            with staging(Path(self.out)) as scratch:
                figure.write(scratch, self.name)
                write_manifest(scratch, self.name, self.parameters)
        figure.publish(self.name)
