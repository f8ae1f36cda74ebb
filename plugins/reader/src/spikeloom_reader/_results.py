"""What reading gives: pages, and their words."""

import html
from collections.abc import Mapping
from dataclasses import dataclass, field
from itertools import groupby

import spikeloom as sl
from spikeloom.arguments import one_of
from spikeloom.display import counted, html_table
from spikeloom_reader._arrays import Box

LAYERS = ("characters", "words", "sentences")
_DOUBTS_SHOWN = 5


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
    words: tuple[Word, ...] = ()
    cost: sl.Cost | None = field(default=None, compare=False)
    error: sl.SpikeloomError | None = None
    _earlier: Mapping[str, str] = field(default_factory=dict)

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

    def __repr__(self) -> str:
        return f"<Page {self.name!r}: {self._summary()}>"

    def _repr_html_(self) -> str:
        doubts = sorted(self.words, key=lambda word: word.confidence)[:_DOUBTS_SHOWN]
        rows = [(e.text, e.seen, f"{e.confidence:.0%}", str(e.line)) for e in doubts]
        header = "least certain words", "seen", "confidence", "line"
        table = html_table(f"{self.name}: {self._summary()}", [header, *rows])
        return f"{table}<pre>{html.escape(self.text)}</pre>"

    def _summary(self) -> str:
        if self.error:
            return f"refused. {self.error}"
        corrected = sum(word.corrected for word in self.words)
        return f"{counted(len(self.words), 'word')}, {corrected:,} corrected"


def joined(words: list[tuple[int, int, str]]) -> str:
    """Lay out words that are given with their paragraph and line."""
    return "\n\n".join(
        "\n".join(
            " ".join(word[2] for word in line)
            for _, line in groupby(paragraph, lambda word: word[1])
        )
        for _, paragraph in groupby((word for word in words if word[2]), lambda word: word[0])
    )
