"""Fits a brick to the codings that it is given, through lossless converters where needed."""

from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from spikeloom.core.codings import Coding
from spikeloom.core.errors import CodingError, InputError, LinkError
from spikeloom.core.programs.brick import ONLY_OUTPUT, Brick, Converter, Kinds, Layout
from spikeloom.core.registry import installed

# A variant with more neurons and synapses than this is used only if every other is larger still.
# A fixed number, not the free memory, so that a program links alike on every computer.
_LAVISH = 5_000_000


class Conversion(NamedTuple):
    converter: Converter
    layout: Layout


@dataclass(frozen=True)
class Fitted:
    """A brick, with the conversions before each input and the codings that it then gets."""

    brick: Brick
    chains: tuple[tuple[Conversion, ...], ...]
    codings: tuple[Coding, ...]
    layout: Layout

    @property
    def size(self) -> int:
        layouts = [self.layout, *(link.layout for chain in self.chains for link in chain)]
        return sum(layout.neurons + layout.synapses for layout in layouts)

    @property
    def duration(self) -> int:
        depths = (sum(link.layout.depths[ONLY_OUTPUT] for link in chain) for chain in self.chains)
        outputs = self.layout.outputs.items()
        return max(depths) + max(self.layout.depths[name] + (c.ticks or 0) for name, c in outputs)


def fastest_fit(name: str, variants: Sequence[Brick], codings: Sequence[Coding]) -> Fitted:
    """Return the variant that is done soonest. If none fits, raise the first one's error."""
    fits, errors = [], []
    for variant in variants:
        try:
            fits.append(_fit(name, variant, codings))
        except InputError as error:
            errors.append(error)
    if not fits:
        raise errors[0] if errors else LinkError(f"{name} offers no variant.")
    return min(fits, key=lambda fit: (max(fit.size, _LAVISH), fit.duration, fit.size))


def _fit(name: str, brick: Brick, given: Sequence[Coding]) -> Fitted:
    if len(given) != len(brick.inputs):
        raise LinkError(f"{name} takes the inputs {list(brick.inputs)}, but got {len(given)}.")
    chains, codings = [], []
    for (key, kinds), coding in zip(brick.inputs.items(), given, strict=True):
        chains.append(chain := _shortest_chain(coding, kinds, f"The input {key!r} of {name}"))
        codings.append(chain[-1].layout.outputs[ONLY_OUTPUT] if chain else coding)
    try:
        layout = brick.layout(*codings)
    except InputError as error:
        raise type(error)(f"{name}: {error}") from None
    if not isinstance(layout, Layout):
        raise LinkError(f"The layout of {name} must return a Layout, not {layout!r:.60}.")
    return Fitted(brick, tuple(chains), tuple(codings), layout)


def _shortest_chain(have: Coding, kinds: Kinds, what: str) -> tuple[Conversion, ...]:
    """Search the classes of coding, breadth first, for the way with the fewest converters."""
    frontier: deque[tuple[Coding, tuple[Conversion, ...]]] = deque([(have, ())])
    reached = {type(have)}
    obstacles: list[tuple[bool, str]] = []
    while frontier:
        coding, chain = frontier.popleft()
        if isinstance(coding, kinds):
            return chain
        for kind in installed().bricks.values():
            if not issubclass(kind, Converter) or kind.gives in reached:
                continue
            if isinstance(coding, *kind.inputs.values()):
                try:
                    step = Conversion(converter := kind(), converter.layout(coding))
                except InputError as error:
                    obstacles.append((issubclass(kind.gives, kinds), str(error)))
                    continue
                reached.add(kind.gives)
                frontier.append((step.layout.outputs[ONLY_OUTPUT], (*chain, step)))
    wanted = " or ".join(k.__name__ for k in (kinds if isinstance(kinds, tuple) else [kinds]))
    reasons = (text for last_step, text in obstacles if last_step or len(reached) == 1)
    raise CodingError(
        f"{what} takes {wanted}, and no installed converter makes that from {have} without loss. "
        + next(reasons, "Declare the input in that coding.")
    )
