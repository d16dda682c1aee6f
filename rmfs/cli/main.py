"""Choose the command, and turn what goes wrong into a message and an exit status."""

import gc
import importlib
import os
import signal
import sys
from collections.abc import Sequence
from importlib import resources
from typing import NoReturn

from rmfs import __version__
from rmfs.model.errors import InputError, unknown

COMMANDS = (
    "analyze",
    "cache",
    "generate",
    "inspect",
    "optimize",
    "pack",
    "plan",
    "repeat",
    "slot",
    "verify",
)
BAD_INPUT, INTERRUPTED = 2, 130


def main() -> NoReturn:
    # A batch system asks for a stop with SIGTERM, and deserves the same tidy one as Ctrl-C.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    for stream in (sys.stdout, sys.stderr):
        if reconfigure := getattr(stream, "reconfigure", None):
            reconfigure(errors="replace")
    # The libraries load a million objects that live to the end. Collecting less often, and not
    # at exit, saves about a second.
    gc.set_threshold(100_000)
    status = run(sys.argv[1:])
    gc.freeze()
    if status == INTERRUPTED:
        # Solver threads may be in compiled code, which an orderly exit would pull down under them.
        sys.stdout.flush()
        os._exit(status)
    sys.exit(status)


def run(arguments: Sequence[str]) -> int:
    """The exit status: 0, 1 for failed runs or an invalid plan, 2 for bad input, 130 if stopped."""
    try:
        return _dispatch(list(arguments))
    except InputError as error:
        print(f"Error: {error}", file=sys.stderr)
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except OSError as error:
        print(f"Error: {error}. Check the path, its permissions and free space.", file=sys.stderr)
    except MemoryError:
        print("Error: Out of memory. Use a smaller instance or fewer workers.", file=sys.stderr)
    except KeyboardInterrupt:
        return INTERRUPTED
    return BAD_INPUT


def _dispatch(arguments: list[str]) -> int:
    if {"-h", "--help"} & set(arguments) or arguments[:1] == ["help"]:
        print(resources.files("rmfs.cli").joinpath("help.txt").read_text("utf-8"), end="")
        return 0
    if "--version" in arguments:
        print(f"rmfs {__version__}")
        return 0
    command = "sweep"
    if arguments and "=" not in arguments[0] and not arguments[0].startswith(("-", "~")):
        command = arguments.pop(0)
        if command not in COMMANDS:
            if arguments and arguments[0].startswith("="):
                raise InputError(f"Write {command}=value, without spaces.")
            raise unknown("command", command, COMMANDS)
    return int(importlib.import_module(f"rmfs.cli.{command}").main(arguments))
