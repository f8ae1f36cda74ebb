"""Describes the public interface as lines, and finds those of the record that no longer hold.

`python -m tests.interface` brings interface.txt up to date, unless that would hide a break.
"""

import argparse
import ast
import dataclasses
import enum
import importlib
import inspect
import pkgutil
import sys
import textwrap
from collections.abc import Mapping
from pathlib import Path

import spikeloom as sl
from spikeloom.cli._main import parser_of
from spikeloom.core import hooks

RECORD = Path(__file__).with_name("interface.txt")
_SUBMODULES = "arguments", "cli", "display", "files", "kernels", "plots", "testing"
MODULES = [
    "spikeloom",
    *(f"spikeloom.{name}" for name in _SUBMODULES),
    *sorted(path.parent.name for path in RECORD.parents[1].glob("plugins/*/src/*/__init__.py")),
]
_DUNDERS = ("__call__", "__getitem__", "__iter__", "__len__", "__enter__", "__bool__")
# Users get these and never make them, so their constructors may change (docs/reference/core.md).
_ONLY_RETURNED = (
    *(sl.Comparison, sl.Machine, sl.Port, sl.Ports, sl.Probe, sl.Registry, sl.Result, sl.Run),
    *(sl.Snapshot, sl.Traces, sl.Trial),
)
# Classes without a public name, by the call that gives one.
_UNNAMED = {
    "spikeloom_memristor.SSLCA.stream()": "spikeloom_memristor._coders.stream:FrameStream",
    "spikeloom_memristor.SSLCA.trace()": "spikeloom_memristor._coders.capacitors:Trace",
}


def current():
    """Return a dict from each public thing to a signature in brackets, or else a set of words."""
    surface = {}
    for module in map(importlib.import_module, MODULES):
        for name in module.__all__:
            surface |= _described(f"{module.__name__}.{name}", getattr(module, name))
    for call, kind in _UNNAMED.items():
        surface |= _described(call, pkgutil.resolve_name(kind)) | {call: ""}
    return surface | _supplied()


def recorded():
    return dict(line.partition(":")[::2] for line in RECORD.read_text().splitlines())


def breaks(old, new):
    # A class that had no abstract method has no line for them.
    old = {f"{name} requires": "" for name in old if f"{name} requires" in new} | old
    return [
        f"{name}:{was} is now{new.get(name, ' gone')}"
        for name, was in old.items()
        if name not in new or not _holds(name, was.strip(), new[name].strip())
    ]


def _holds(name, was, now):
    if name.endswith(" requires"):
        return set(now.split()) <= set(was.split())
    if not (was.startswith("(") and now.startswith("(")):
        return set(was.split()) <= set(now.split())
    (old_order, old, old_unnamed), (new_order, new, unnamed) = _parameters(was), _parameters(now)
    kept = all(k in new and default in (None, new[k]) for k, default in old.items())
    optional = all(new[k] is not None for k in new.keys() - old.keys())
    return kept and optional and new_order[: len(old_order)] == old_order and unnamed <= old_unnamed


def _parameters(signature):
    """Return the positional names, each default as text or None, and how many precede a `/`."""
    found = ast.parse(f"def f{signature}: ...").body[0].args
    order = [each.arg for each in (*found.posonlyargs, *found.args)]
    defaults = [None] * (len(order) - len(found.defaults)) + found.defaults + found.kw_defaults
    names = order + [each.arg for each in found.kwonlyargs]
    given = {k: v and ast.unparse(v) for k, v in zip(names, defaults, strict=True)}
    starred = {k: "" for k, v in (("*", found.vararg), ("**", found.kwarg)) if v}
    return order, given | starred, len(found.posonlyargs)


class _Literal:
    def __init__(self, value):
        try:
            ast.literal_eval(text := repr(value))
        except (ValueError, SyntaxError):
            text = repr(value) if isinstance(value, float) else "..."
        self.text = text if len(text) < 40 else "..."

    def __repr__(self):
        return self.text


def _signature(function, *, method=False):
    try:
        parameters = list(inspect.signature(function).parameters.values())[method:]
    except ValueError:  # An exception takes what its built-in base does.
        return ""
    plain = [
        p.replace(
            annotation=p.empty, default=p.empty if p.default is p.empty else _Literal(p.default)
        )
        for p in parameters
        if not p.name.startswith("_")
    ]
    return f" {inspect.Signature(plain)}"


def _words(words):
    return "".join(f" {word}" for word in sorted(set(words)))


def _attributes(kind):
    """Return the names that a class's methods set on the instance."""
    try:
        tree = ast.parse(textwrap.dedent(inspect.getsource(kind)))
    except OSError:  # A compiled class.
        return []
    return [
        node.attr
        for node in ast.walk(tree)
        if isinstance(node, ast.Attribute)
        and isinstance(node.ctx, ast.Store)
        and getattr(node.value, "id", None) == "self"
    ]


def _described(path, thing):
    """Signatures that Python or pluggy supplies are left out: they change with their versions."""
    if isinstance(thing, enum.EnumType):
        return {path: _words(f"{member.name}={member.value}" for member in thing)}
    if isinstance(thing, Mapping | tuple):
        return {path: _words(thing)}
    if not inspect.isclass(thing):
        return {path: _signature(thing) if inspect.isroutine(thing) else ""}
    bases = [base for base in thing.__mro__[1:-1] if not base.__name__.startswith("_")]
    public = [base for base in bases if base.__name__ in sl.__all__]
    inherited = {name for base in public for name in dir(base)}
    found, values = {path: "" if thing in _ONLY_RETURNED else _signature(thing)}, []
    if dataclasses.is_dataclass(thing):
        values += [field.name for field in dataclasses.fields(thing)]
    for owner in thing.__mro__:
        if owner.__module__.startswith("spikeloom") and owner not in public:
            values += [*getattr(owner, "__annotations__", ()), *_attributes(owner)]
            for name, member in vars(owner).items():
                if name in inherited or (name.startswith("_") and name not in _DUNDERS):
                    continue
                if inspect.isfunction(member) or isinstance(member, classmethod | staticmethod):
                    described = _signature(getattr(thing, name), method=inspect.isfunction(member))
                    found[f"{path}.{name}"] = described
                else:
                    values.append(name)
    has = [name for name in values if not name.startswith("_") and name not in inherited]
    builtin = [
        base for base in thing.__bases__ if base.__module__ == "builtins" and base is not object
    ]
    if has or public or builtin:
        found[f"{path} has"] = _words([*has, *(f"<{base.__name__}>" for base in public + builtin)])
    if inspect.isabstract(thing):
        found[f"{path} requires"] = _words(thing.__abstractmethods__)
    return found


def _supplied():
    registry = sl.installed()
    found = {
        "hooks": _words(name for name in vars(hooks) if name.startswith("spikeloom_")),
        "hook versions": _words(map(str, hooks.VERSIONS)),
        "codings": _words(registry.codings),
        "bricks": _words(registry.bricks),  # Network descriptions name them.
    }
    for name, target in registry.targets.items():
        found[f"target {name}"] = _signature(target)
        found[f"target {name} offers"] = _words(target.features)
    for name, kind in (registry.neuron_models | registry.learning_rules).items():
        found[f"model or rule {name}"] = _words(f"{k}={v:g}" for k, v in kind.defaults.items())
    for name, kind in registry.file_formats.items():
        found[f"format {name}"] = _words([*kind.suffixes, *kind.load_options, *kind.save_options])
    for parser in parsers():
        actions = parser._actions
        found[parser.prog] = _words(_usage(actions))
        needed = (each for each in actions if each.required)
        found[f"{parser.prog} requires"] = _words(
            (each.option_strings or [each.metavar or each.dest])[0] for each in needed
        )
    return found


def _usage(actions):
    """Yield `--flag=default`, `place=ARGUMENT`, and `--flag:choice` or `place:choice`."""
    places = (str(place) for place in range(1, len(actions) + 1))
    for action in actions:
        if isinstance(action, argparse._HelpAction):
            continue
        for name in action.option_strings or [next(places)]:
            value = action.default if action.option_strings else action.metavar or action.dest
            yield f"{name}={value}".replace(" ", "")
            yield from (f"{name}:{choice}" for choice in action.choices or ())


def parsers():
    """Return the parser of each installed command and subcommand."""
    found = [parser_of(command) for command in sl.installed().commands.values()]
    for parser in found:
        for action in parser._actions:
            if isinstance(action, argparse._SubParsersAction):
                found += action.choices.values()
    return found


if __name__ == "__main__":
    surface = current()
    if RECORD.exists() and (broken := breaks(recorded(), surface)):
        sys.exit("\n".join(["These would break programs that were written before:", *broken]))
    RECORD.write_text("".join(f"{name}:{what}\n" for name, what in sorted(surface.items())))
