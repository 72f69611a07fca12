"""The `qecrepro` command. Exit status: 0 done, 1 a run or check failed, 2 bad input."""

import argparse
import io
import os
import signal
import sys
import warnings
from collections.abc import Sequence
from typing import NoReturn

from ..files.text import printable
from . import device, paper


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise ValueError(f"{message} (see `{self.prog} --help`)")


def main(arguments: Sequence[str] | None = None) -> int:
    parser = _Parser(
        prog="qecrepro",
        description="Replicate Phys. Rev. A 95, 042332, and run its decoders on your own noise.",
    )
    commands = parser.add_subparsers(title="commands", required=True, metavar="COMMAND")
    paper.add_commands(commands)
    device.add_commands(commands)
    if isinstance(sys.stdout, io.TextIOWrapper):  # a legacy console has no Greek letters
        sys.stdout.reconfigure(errors="replace")
    # Being terminated should clean up just as Ctrl-C does.
    before = signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        # Warnings wait until the end, so that an error is the only line.
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", UserWarning)
            options = parser.parse_args(arguments)
            status = int(options.run(options) or 0)
        for message in dict.fromkeys(str(warning.message) for warning in caught):
            _say(f"warning: {message}")
        return status
    except BrokenPipeError:  # as under `| head`
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1
    except (ValueError, OSError) as error:
        _say(f"error: {error}")
        return 2
    except KeyboardInterrupt:
        _say("interrupted")
        return 130
    finally:
        signal.signal(signal.SIGTERM, before)


def _say(message: str) -> None:
    print("qecrepro:", printable(" ".join(message.split())), file=sys.stderr)
