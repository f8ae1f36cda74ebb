"""The `spikeloom` program: picks a command, and turns errors into a line and an exit status."""

import errno
import io
import os
import sys
import warnings
from argparse import ArgumentParser, RawDescriptionHelpFormatter
from collections.abc import Sequence
from typing import NoReturn

from spikeloom import __version__
from spikeloom.core.errors import InputError, SpikeloomError, SpikeloomWarning
from spikeloom.core.extensions import Command
from spikeloom.core.registry import installed

_MISTAKE, _INTERRUPTED, _PIPE_CLOSED = 2, 130, 141
_RANK_VARIABLES = ("PMI_RANK", "OMPI_COMM_WORLD_RANK", "MV2_COMM_WORLD_RANK", "PMIX_RANK")


class _Parser(ArgumentParser):
    def __init__(self, prog: str, description: str = "", epilog: str = "", **_: object) -> None:
        """Subparsers are of this class too, and argparse gives them keywords of its own."""
        formatter = RawDescriptionHelpFormatter
        super().__init__(prog, None, description, epilog, [], formatter, allow_abbrev=False)

    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message}. See '{self.prog} --help'.")


def main(argv: Sequence[str] | None = None) -> int:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8", errors="surrogateescape", newline="\n")
    with warnings.catch_warnings():
        warnings.simplefilter("default", SpikeloomWarning)
        warnings.showwarning = lambda message, *_, **__: print(
            f"warning: {message}", file=sys.stderr
        )
        try:
            status = _dispatch(list(sys.argv[1:] if argv is None else argv))
            sys.stdout.flush()
        except SpikeloomError as error:
            sys.last_value = error  # As for an uncaught one, so that other processes can be told.
            print(f"error: {error}", file=sys.stderr)
            return _MISTAKE
        except KeyboardInterrupt as error:
            sys.last_value = error
            print("interrupted", file=sys.stderr)
            return _INTERRUPTED
        except MemoryError as error:
            sys.last_value = error
            print("error: Memory ran out. Make the input smaller.", file=sys.stderr)
            return _MISTAKE
        except OSError as error:
            # Python flushes stdout again as it exits, which would fail again.
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            if isinstance(error, BrokenPipeError):
                return _PIPE_CLOSED
            sys.last_value = error
            full = error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
            advice = ". The output is incomplete; free some space, and run it again." * full
            print(f"error: {error}{advice}", file=sys.stderr)
            return _MISTAKE
    return status


def parser_of(command: Command) -> ArgumentParser:
    parser = _Parser(f"spikeloom {command.name}", command.summary, f"example:\n  {command.example}")
    command.add_arguments(parser)
    return parser


def _dispatch(argv: list[str]) -> int:
    """Only the chosen command sets up its flags, so another's fault cannot stop it."""
    commands, streams = installed().commands, (sys.stdout, sys.stderr)
    if any(os.environ.get(name, "0") != "0" for name in _RANK_VARIABLES):
        sys.stdout = sys.stderr = io.StringIO()  # Under mpiexec, rank 0 gives the same usage.
    if argv and not argv[0].startswith("-"):
        command = commands[argv[0]]
        arguments = parser_of(command).parse_args(argv[1:])
        sys.stdout, sys.stderr = streams
        return command.run(arguments) or 0
    listing = "".join(f"  {name:10}{command.summary}\n" for name, command in commands.items())
    parser = _Parser(
        "spikeloom",
        "Run spiking algorithms on a fast simulator or a neuromorphic target.",
        f"commands:\n{listing}\nexample:\n  spikeloom run --help",
    )
    parser.add_argument("command", nargs="?", metavar="COMMAND", help="one of those below")
    parser.add_argument("--version", action="version", version=f"spikeloom {__version__}")
    parser.parse_args(argv)
    parser.print_help()
    return 0
