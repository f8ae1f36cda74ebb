"""Flags that several commands take."""

import json
import os
import sys
from argparse import ArgumentError, ArgumentParser, BooleanOptionalAction, Namespace
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import Any

from spikeloom.core.circuits.circuit import Circuit
from spikeloom.core.errors import InputError
from spikeloom.core.registry import installed
from spikeloom.core.spikes import SpikesLike
from spikeloom.core.targets.target import Target, as_target, target
from spikeloom.files import read_spikes

_FORMAT = "format option "


def add_target_arguments(parser: ArgumentParser, *, running: bool = True) -> None:
    """Add --target and --option, and if `running` also --seed and --threads."""
    parser.add_argument("--target", default="reference", help="default: reference")
    parser.add_argument(
        "--option",
        action="append",
        default=[],
        metavar="NAME=VALUE",
        help="an option of the target; may be repeated",
    )
    if running:
        add_seed_arguments(parser)


def add_seed_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("--seed", type=int, default=0, help="for random neurons; default: 0")
    parser.add_argument("--threads", type=int, default=1, help="default: 1")


def chosen_target(arguments: Namespace) -> Target:
    """Return the target of --target and --option. A value is read as JSON, or else as text.

    In a process that does not lead the target's, the command prints nothing from here on.
    """
    options = assignments(arguments.option, "--option")
    chosen = target(arguments.target, **{k.replace("-", "_"): v for k, v in options.items()})
    silence_unless_leading([chosen])
    return chosen


def silence_unless_leading(targets: Iterable[str | Target]) -> bool:
    """Return whether this process leads all `targets`. If not, it prints nothing from here on."""
    for each in targets:
        try:
            leads = as_target(each).leads
        except Exception:  # A broken target is reported when it is run.
            continue
        if not leads:
            sys.stdout = sys.stderr = Path(os.devnull).open("w")  # noqa: SIM115
            return False
    return True


def add_header_arguments(parser: ArgumentParser) -> None:
    """Add --header and --no-header, which set `header` to True or False; it is None by default."""
    parser.add_argument(
        "--header",
        action=BooleanOptionalAction,
        help="whether the table's first row names its columns; default: judged from the row",
    )


def add_format_arguments(parser: ArgumentParser, *, saving: bool = False) -> None:
    """Add a flag for each option of the file formats. Call it last: the command's own flags win."""
    helps: dict[str, dict[str, None]] = {}
    for kind in installed().file_formats.values():
        for name, text in (*kind.load_options.items(), *(saving * [*kind.save_options.items()])):
            helps.setdefault(name, {})[f"{kind.name}: {text}".replace("%", "%%")] = None
    group = parser.add_argument_group("options of file formats")
    for name, texts in helps.items():
        with suppress(ArgumentError):
            flag, text = f"--{name.replace('_', '-')}", "; ".join(texts)
            group.add_argument(flag, dest=_FORMAT + name, metavar=name.upper(), help=text)


def format_options(arguments: Namespace) -> dict[str, Any]:
    """Return the options of file formats that were given, as keywords for `load` or `save`."""
    return {
        key.removeprefix(_FORMAT): _value(text)
        for key, text in vars(arguments).items()
        if key.startswith(_FORMAT) and text is not None
    }


def add_circuit_arguments(parser: ArgumentParser, *, running: bool = True) -> None:
    """Add CIRCUIT and the target's flags, and if `running` also --spikes."""
    parser.add_argument("circuit", metavar="CIRCUIT", help="a saved circuit or a description")
    add_target_arguments(parser, running=running)
    if running:
        add_input_arguments(parser)


def add_input_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("--spikes", metavar="IN.csv", help="forced spikes: tick,neuron")
    add_header_arguments(parser)


def forced_spikes(arguments: Namespace, circuit: Circuit) -> SpikesLike | None:
    """Return the input that --spikes names, if any."""
    if arguments.spikes is None:
        return None
    return read_spikes(arguments.spikes, neurons=circuit.neuron_count, header=arguments.header)


def assignments(texts: list[str], flag: str) -> dict[str, Any]:
    """Return the values of a flag that takes NAME=VALUE and may be repeated."""
    values = {}
    for given in texts:
        name, equals, text = given.partition("=")
        if not equals:
            raise InputError(f"{flag} {given} has no value. Write it as NAME=VALUE.")
        values[name.strip()] = _value(text.strip())
    return values


def _value(text: str) -> object:
    try:
        return json.loads(text.lower() if text in ("True", "False") else text)
    except (ValueError, RecursionError):
        return text
