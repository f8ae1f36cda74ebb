"""The hooks that plugins implement, in a module named by an entry point of the group `spikeloom`.

Each is called once, when spikeloom first looks something up, and returns what the plugin supplies.
Where two plugins use one name, the first keeps it and the user is warned. A plugin's module should
import quickly, and load heavy dependencies on first use. It may state the version of the hooks that
it was written for, as `SPIKELOOM_HOOK_VERSION = 1`, which is also the default.
"""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING

import pluggy

if TYPE_CHECKING:
    from spikeloom.core.circuits.models import LearningRule, NeuronModel
    from spikeloom.core.codings import Coding
    from spikeloom.core.extensions import Command, FileFormat
    from spikeloom.core.programs.brick import Brick
    from spikeloom.core.targets.target import Target

VERSIONS = (1,)
hookimpl = pluggy.HookimplMarker("spikeloom")
_hookspec = pluggy.HookspecMarker("spikeloom")

# mypy: disable-error-code="empty-body"


@_hookspec
def spikeloom_bricks() -> Iterable[type[Brick]]:
    """Return brick classes. The linker may insert those that are Converters."""


@_hookspec
def spikeloom_codings() -> Iterable[type[Coding]]:
    """Return coding classes, so that saved circuits whose ports use them can be loaded."""


@_hookspec
def spikeloom_targets() -> Iterable[type[Target]]:
    """Return target classes, which users then choose by name."""


@_hookspec
def spikeloom_neuron_models() -> Iterable[NeuronModel]:
    """Return neuron models, which `Circuit.add` then accepts."""


@_hookspec
def spikeloom_learning_rules() -> Iterable[LearningRule]:
    """Return learning rules, which `Circuit.connect` then accepts."""


@_hookspec
def spikeloom_file_formats() -> Iterable[FileFormat]:
    """Return file formats, for `save`, `load` and every command that takes a circuit."""


@_hookspec
def spikeloom_commands() -> Iterable[Command]:
    """Return subcommands of `spikeloom`."""
