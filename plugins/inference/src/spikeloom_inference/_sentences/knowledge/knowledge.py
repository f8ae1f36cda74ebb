"""The public face of what is learned."""

from collections.abc import Iterable, Mapping
from functools import cached_property
from types import MappingProxyType
from typing import Any, Self

import numpy as np

import spikeloom as sl
from spikeloom.arguments import whole_number
from spikeloom.files import checked_path
from spikeloom_inference._checks import FilePath, Progress, checked_progress
from spikeloom_inference._sentences.knowledge.corpus import corpus_of
from spikeloom_inference._sentences.knowledge.file import read_tables, write_tables
from spikeloom_inference._sentences.knowledge.tables import WORD_LINKS, Tables
from spikeloom_inference._sentences.text.books import read_book
from spikeloom_inference._sentences.text.words import tokens_of


class Knowledge:
    """Lexicons of words, adjacent pairs and word classes, with the links between them.

    Make one with `learn`, `from_text` or `load`. Words are kept without their case.

    >>> knowledge = Knowledge.from_text("The cat sat. The dog sat on the cat.")
    >>> dict(knowledge.vocabulary)
    {'the': 3, 'cat': 2, 'sat': 2, 'dog': 1, 'on': 1}
    """

    def __init__(self, _tables: Tables | None = None) -> None:
        if not isinstance(_tables, Tables):
            raise sl.InputError("Make knowledge with Knowledge.learn, from_text or load.")
        self._tables = _tables

    @classmethod
    def learn(
        cls,
        books: FilePath | Iterable[FilePath],
        *,
        encoding: str | None = None,
        seed: int = 0,
        progress: Progress | None = None,
    ) -> Self:
        """Learn from plain or gzipped text files. `progress` is told the percentage done."""
        if not isinstance(encoding, str | None):
            raise sl.InputError(f"encoding must be a name such as 'cp1252', not {encoding!r:.40}.")
        paths = [str(checked_path(each)) for each in _listed(books)]
        texts = ((path, read_book(path, encoding)) for path in paths)
        return cls._learn(texts, seed, progress)

    @classmethod
    def from_text(
        cls,
        text: str | Iterable[str],
        *,
        seed: int = 0,
        progress: Progress | None = None,
    ) -> Self:
        """Learn from one string or several."""
        texts = _listed(text)
        if not all(isinstance(each, str) for each in texts):
            raise sl.InputError("from_text takes strings. For files, use Knowledge.learn.")
        return cls._learn([("the text", "\n\n".join(texts))], seed, progress)

    @classmethod
    def _learn(cls, texts: Iterable[tuple[str, str]], seed: int, progress: Progress | None) -> Self:
        seed = whole_number(seed, "The seed", 0, 2**64 - 1)
        report = checked_progress(progress)
        return cls(Tables.learn(corpus_of(texts), seed, lambda done: report(round(100 * done))))

    @classmethod
    def load(cls, path: FilePath) -> Self:
        """Read a file that `save` or `spikeloom learn` wrote."""
        return cls(read_tables(path))

    def save(self, path: FilePath) -> None:
        """Write one file at exactly `path`. If that fails, an earlier file there stays whole."""
        write_tables(path, self._tables)

    @cached_property
    def vocabulary(self) -> Mapping[str, int]:
        """How often each word occurs, the most frequent first. Every number is the word "0"."""
        known = self._tables.vocabulary
        return MappingProxyType(dict(zip(known.words[1:], known.counts[1:].tolist(), strict=True)))

    @property
    def links(self) -> dict[str, float]:
        """Each link's mutual information in nats. "word 1+2" leads from a pair to the next word."""
        return {str(kind): link.information for kind, link in self._tables.links.items()}

    def word_class(self, word: str) -> list[str]:
        """Return the words of this word's class, the most frequent first."""
        known, classes = self._tables.vocabulary, self._tables.symbols["class"]
        tokens = tokens_of(word) if isinstance(word, str) else []
        if len(tokens) != 1:
            raise sl.InputError(f"{word!r} is not one word.")
        members = classes[: len(known.words)] == classes[known.number(tokens[0])]
        return [known.words[number] for number in np.flatnonzero(members).tolist()]

    def __repr__(self) -> str:
        tables = self._tables
        pairs = len(tables.links[WORD_LINKS[1]].orders[-1].events)
        classes = len(np.unique(tables.symbols["class"][1 : len(tables.vocabulary.words)]))
        return (
            f"<Knowledge of {sum(self.vocabulary.values()):,} words of text: "
            f"{len(self.vocabulary):,} words, {pairs:,} pairs, {classes} classes>"
        )


def _listed(given: object) -> list[Any]:
    """Return one thing, or several, as a list."""
    if isinstance(given, Iterable) and not isinstance(given, str | bytes):
        return list(given)
    return [given]
