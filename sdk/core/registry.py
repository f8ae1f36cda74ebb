"""Finds the installed plugins and keeps what they supply."""

from __future__ import annotations

import sys
import threading
from dataclasses import dataclass, field
from itertools import accumulate
from typing import TYPE_CHECKING, Any, TypeVar

import pluggy

from spikeloom.core import hooks
from spikeloom.core.errors import PluginWarning, unknown_name, warn

if TYPE_CHECKING:
    from importlib.metadata import EntryPoint

    from spikeloom.core.circuits.models import LearningRule, NeuronModel
    from spikeloom.core.codings import Coding
    from spikeloom.core.extensions import Command, FileFormat
    from spikeloom.core.programs.brick import Brick
    from spikeloom.core.targets.target import Target

_Item = TypeVar("_Item")


class _WrongVersion(Exception):
    pass


class Catalogue(dict[str, _Item]):
    """Things of one kind by name. An unknown name is an error that offers the nearest."""

    def __init__(self, kind: str) -> None:
        self.kind = kind

    def __missing__(self, name: str) -> _Item:
        raise unknown_name(f"installed {self.kind}", name, self)


@dataclass
class Plugin:
    """One plugin: where it came from, and the names that it supplies or why it is broken."""

    name: str
    origin: str = ""
    supplies: dict[str, list[str]] = field(default_factory=dict)
    problem: str | None = None


class Registry:
    """What `installed` gives: the `plugins`, and what they supply in dicts by name.

    Those are `targets`, `bricks`, `codings`, `neuron_models`, `learning_rules`, `file_formats` and
    `commands`.
    """

    def __init__(self) -> None:
        self.plugins: dict[str, Plugin] = {}
        self.targets: Catalogue[type[Target]] = Catalogue("target")
        self.bricks: Catalogue[type[Brick]] = Catalogue("brick")
        self.codings: Catalogue[type[Coding]] = Catalogue("coding")
        self.neuron_models: Catalogue[NeuronModel] = Catalogue("neuron model")
        self.learning_rules: Catalogue[LearningRule] = Catalogue("learning rule")
        self.file_formats: Catalogue[FileFormat] = Catalogue("file format")
        self.commands: Catalogue[Command] = Catalogue("command")

    def register(self, plugin: object, name: str) -> None:
        """Add a plugin that is not installed: a module or object with `hookimpl` functions."""
        self.unregister(name)
        for complaint in self._add(Plugin(name), lambda: plugin):
            warn(complaint, PluginWarning)

    def unregister(self, name: str) -> None:
        """Remove a plugin and all that it supplies, if there is one of that name."""
        for kind, names in self.plugins.pop(name, Plugin(name)).supplies.items():
            for each in names:
                del getattr(self, kind)[each]

    def _add(self, plugin: Plugin, load: Any) -> list[str]:
        self.plugins[plugin.name] = plugin
        try:
            supplied = _ask(load())
        except (Exception, SystemExit) as error:
            origin = f" ({plugin.origin})" if plugin.origin else ""
            if isinstance(error, _WrongVersion):
                plugin.problem = str(error)
                return [
                    f"The plugin {plugin.name!r}{origin} was left out. {error}. "
                    "Upgrade spikeloom, or install a release of the plugin that suits it."
                ]
            plugin.problem = f"{type(error).__name__}: {error}"
            return [
                f"The plugin {plugin.name!r}{origin} is broken and was left out: "
                f"{plugin.problem}. Mend, update or uninstall it."
            ]
        complaints = []
        for kind, name, item in supplied:
            catalogue = getattr(self, kind)
            if name not in catalogue:
                catalogue[name] = item
                plugin.supplies.setdefault(kind, []).append(name)
            elif catalogue[name] is not item:
                complaints.append(
                    f"The {catalogue.kind} {name!r} of the plugin {plugin.name!r} was left out, "
                    "because another plugin has that name. Rename or uninstall one."
                )
        return complaints


def _ask(plugin: object) -> list[tuple[str, str, Any]]:
    """Call one plugin's hooks, on a manager of its own so that its faults touch no other."""
    if (version := getattr(plugin, "SPIKELOOM_HOOK_VERSION", 1)) not in hooks.VERSIONS:
        raise _WrongVersion(
            f"It was written for version {version!r} of the hooks, but this spikeloom supports "
            f"version {', '.join(map(str, hooks.VERSIONS))}"
        )
    manager = pluggy.PluginManager("spikeloom")
    manager.add_hookspecs(hooks)
    manager.register(plugin)
    manager.check_pending()
    names = [hook for hook in vars(hooks) if hook.startswith("spikeloom_")]
    for hook in names:
        if (
            callable(getattr(plugin, hook, None))
            and not getattr(manager.hook, hook).get_hookimpls()
        ):
            raise TypeError(f"{hook} lacks the decorator @spikeloom.hookimpl")
    return [
        (hook.removeprefix("spikeloom_"), _name_of(item, hook), item)
        for hook in names
        for answer in getattr(manager.hook, hook)()
        for item in answer
    ]


def _name_of(item: Any, hook: str) -> Any:
    naming = "_registered_name" if hook == "spikeloom_bricks" else "name"
    if not hasattr(item, naming):
        raise TypeError(f"{hook} gave {item!r:.60}, which is not of the kind that it asks for")
    if hook in ("spikeloom_bricks", "spikeloom_codings", "spikeloom_targets") and not isinstance(
        item, type
    ):
        raise TypeError(f"{hook} gave an object of {type(item).__name__}, not the class itself")
    return item.name if naming == "name" else item._registered_name()


_loading = threading.RLock()
_registry: Registry | None = None
_unloaded: list[EntryPoint] = []


def installed() -> Registry:
    """Return the registry, loading the plugins on the first call."""
    global _registry
    with _loading:
        if _registry is None:
            from importlib.metadata import entry_points

            _registry = Registry()
            points = entry_points(group="spikeloom")
            _unloaded.extend(sorted(points, key=lambda p: (p.name != "spikeloom", p.name)))
        # A plugin may look things up while it is being imported; its own turn then comes later.
        while _unloaded and (point := next(filter(_can_load, _unloaded), None)):
            _unloaded.remove(point)
            origin = f"{point.dist.name} {point.dist.version}" if point.dist else ""
            name = point.name if point.name not in _registry.plugins else point.value
            for complaint in _registry._add(Plugin(name, origin), point.load):
                warn(complaint, PluginWarning)
        return _registry


def _can_load(point: EntryPoint) -> bool:
    modules = accumulate(point.module.split("."), lambda package, name: f"{package}.{name}")
    specs = (getattr(sys.modules.get(module), "__spec__", None) for module in modules)
    return not any(getattr(spec, "_initializing", False) for spec in specs)
