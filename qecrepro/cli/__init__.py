"""The `qecrepro` command. Exit status: 0 done, 1 a run or check failed, 2 bad input."""

import argparse
import sys
import warnings
from collections.abc import Sequence
from concurrent.futures import BrokenExecutor
from typing import NoReturn

from . import console, design, own_noise, replicate


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise ValueError(f"{message} (see `{self.prog} --help`)")


def main(arguments: Sequence[str] | None = None) -> int:
    parser = _Parser(
        prog="qecrepro",
        description="Replicate Phys. Rev. A 95, 042332, and run its decoders on your own noise.",
    )
    commands = parser.add_subparsers(title="commands", required=True, metavar="COMMAND")
    replicate.add_commands(commands)
    own_noise.add_commands(commands)
    design.add_commands(commands)
    console.spell_out_missing_characters()
    try:
        # Warnings wait until the end, so that an error is the only line.
        with console.ending_like_ctrl_c(), warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", UserWarning)
            options = parser.parse_args(arguments)
            status = int(options.run(options) or 0)
            sys.stdout.flush()
        for message in dict.fromkeys(str(warning.message) for warning in caught):
            console.say(f"warning: {message}")
        return status
    except ValueError as error:
        console.say(f"error: {error}")
        return 2
    except OSError as error:
        if not isinstance(error, BrokenPipeError):  # which is no fault, as under `| head`
            place = f"'{error.filename}'" if error.filename else "the output"
            console.say(f"error: cannot write {place}: {error.strerror or error}")
        if not error.filename:
            console.drop_output()
        return 1
    except (BrokenExecutor, MemoryError):
        console.say("error: a worker process was lost or memory ran out; free some, and try again")
        return 1
    except KeyboardInterrupt:
        console.say("interrupted")
        return 130
