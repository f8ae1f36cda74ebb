"""What reading gives: pages, and their words."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from itertools import groupby

import spikeloom as sl
from spikeloom.arguments import one_of
from spikeloom_reader._arrays import Box

LAYERS = ("characters", "words", "sentences")


@dataclass(frozen=True)
class Word:
    """A word with the marks that touch it.

    `box` is (left, top, right, bottom) in pixels of the upright image. `confidence` is from 0 to 1,
    and `alternatives` has that of each other reading, the best first. `seen` is what the characters
    alone said. `paragraph` and `line` count from 0 on each page.
    """

    text: str
    box: Box
    confidence: float
    alternatives: Mapping[str, float]
    seen: str
    paragraph: int
    line: int

    @property
    def corrected(self) -> bool:
        """Whether the words or the sentence overruled the characters."""
        return self.text != self.seen


@dataclass(frozen=True)
class Page:
    """One page's words in reading order, and the `cost` of its spiking networks.

    A page that was refused has an `error` and no words.
    """

    name: str
    words: tuple[Word, ...] = field(default=(), repr=False)
    cost: sl.Cost | None = field(default=None, repr=False, compare=False)
    error: sl.SpikeloomError | None = None
    _earlier: Mapping[str, str] = field(default_factory=dict, repr=False)

    @property
    def text(self) -> str:
        """The page's lines, with a blank line between paragraphs."""
        return joined([(word.paragraph, word.line, word.text) for word in self.words])

    def text_after(self, layer: str) -> str:
        """Return the text as it stood after the layer "characters", "words" or "sentences"."""
        one_of(layer, "layer", LAYERS)
        return self._earlier.get(layer, self.text)

    def __str__(self) -> str:
        return self.text


def joined(words: list[tuple[int, int, str]]) -> str:
    """Lay out words that are given with their paragraph and line."""
    return "\n\n".join(
        "\n".join(
            " ".join(word[2] for word in line)
            for _, line in groupby(paragraph, lambda word: word[1])
        )
        for _, paragraph in groupby((word for word in words if word[2]), lambda word: word[0])
    )
