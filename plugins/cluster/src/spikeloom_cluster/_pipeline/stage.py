"""A stage: a function, and how it forks and converges."""

from collections.abc import Callable, Mapping
from typing import Any

import spikeloom as sl
from spikeloom.arguments import flag, whole_number
from spikeloom_cluster._text import checked_text

Function = Callable[[Any], Any]


class Stage:
    """One step of a pipeline: a function of one argument.

    With `fork=True` it returns parts, in a list or any iterable, and each goes on by itself.
    `fork=2` takes lists of lists apart, and so on. With `converge=True` it is called with the
    list of what became of the parts of the innermost open fork, in their order.

    `instances` is how many run side by side unless a plan says otherwise. `variants` names other
    functions with the same results, such as one for a GPU, among which the mapper may choose.
    """

    def __init__(
        self,
        function: Function,
        *,
        name: str | None = None,
        fork: int = False,
        converge: bool = False,
        instances: int = 1,
        variants: Mapping[str, Function] | None = None,
    ) -> None:
        if not isinstance(variants, Mapping | None):
            raise sl.InputError("variants must be a dict from names to functions.")
        self._functions = {"": function, **(variants or {})}
        for variant, each in self._functions.items():
            checked_text(variant, "A variant's name", empty=True)
            if not callable(each):
                raise sl.InputError(f"A stage needs a function, not {each!r:.40}.")
        self.name = _name_of(function) if name is None else checked_text(name, "A stage's name")
        self.fork = int(fork) if isinstance(fork, bool) else whole_number(fork, "fork", 0, 32)
        self.converge = flag(converge, "converge")
        self.instances = whole_number(instances, "instances", 1, 1024)

    def __repr__(self) -> str:
        return f"<Stage {self.name!r}>"

    def _function(self, variant: str) -> Function:
        """Return the function of a variant, or the stage's own for ""."""
        if variant not in self._functions:
            named = filter(None, self._functions)
            raise sl.unknown_name(f"variant of the stage {self.name!r} called", variant, named)
        return self._functions[variant]


def closing_stages(stages: tuple[Stage, ...]) -> list[list[int]]:
    """Return which stage closes each fork of each stage, outermost first.

    Forks and converging stages pair up like brackets. The end closes those that are left open.
    """
    closers = [[len(stages)] * stage.fork for stage in stages]
    opened: list[tuple[int, int]] = []
    for at, stage in enumerate(stages):
        if stage.converge:
            if not opened:
                raise sl.InputError(
                    f"The stage {stage.name!r} converges, but no fork is open before it. "
                    "Give an earlier stage fork=True."
                )
            forker, level = opened.pop()
            closers[forker][level] = at
        opened += [(at, level) for level in range(stage.fork)]
    return closers


def _name_of(function: object) -> str:
    named = getattr(function, "func", function)  # A partial goes by what it wraps.
    return str(getattr(named, "__name__", type(named).__name__))
