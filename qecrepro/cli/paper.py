"""The commands that replicate the paper. Slow imports wait until the arguments are checked."""

import json
import time
from argparse import Namespace
from pathlib import Path
from typing import Any

from ..reproduce import catalog, parameters
from ..staging import staging


def add_commands(commands: Any) -> None:
    commands.add_parser("list", help="show the notebooks and their parameters").set_defaults(
        run=_list
    )

    command = commands.add_parser("reproduce", help="run notebooks and write their figures")
    command.set_defaults(run=_reproduce)
    add = command.add_argument
    add("names", nargs="*", metavar="NAME", help="a notebook, or a prefix such as fig5")
    add("--quick", action="store_true", help="use coarse meshes")
    add("-p", dest="given", nargs=2, action="append", default=[], metavar=("NAME", "VALUE"),
        help="set a parameter in each chosen notebook that has it; a list is 1,2,3")  # fmt: skip
    add("--out", type=Path, metavar="DIR",
        help="default: figures, or figures-draft with --quick or -p")  # fmt: skip
    add("--executed", type=Path, metavar="DIR", help="also write the executed notebooks into DIR")


def _list(_: Namespace) -> None:
    for notebook in catalog.notebooks():
        print(f"{notebook.name}: {notebook.title}")
        for name, default in notebook.defaults.items():
            print(f"    {name} = {json.dumps(default)}  # {notebook.comments[name]}")


def _reproduce(options: Namespace) -> int:
    start = time.perf_counter()
    notebooks = catalog.select(options.names)
    changes = parameters.changes(notebooks, options.given, quick=options.quick)
    draft = options.quick or any(changes)
    out = options.out or Path("figures-draft" if draft else "figures")
    if options.executed:
        if draft and options.executed.resolve() == catalog.folder().resolve():
            raise ValueError("--executed would replace the notebooks with a quick or changed run")
        with staging(options.executed):
            pass  # fail now if the folder cannot be written

    from ..reproduce.runner import run

    failed = run(list(zip(notebooks, changes, strict=True)), out, options.executed, {}, 2)
    written = f"{len(notebooks) - len(failed)} of {len(notebooks)} figures written to {out}"
    print(f"{written} in {time.perf_counter() - start:.0f} s")
    if failed:
        print(f"Failed, with any earlier files left as they were: {', '.join(failed)}")
    return bool(failed)
