"""Ambiguous clauses with known answers, made from books that the knowledge has not seen."""

import functools
import gzip
import re
from collections.abc import Container, Iterable, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from benchmarks.datasets import DATA
from spikeloom_inference import Knowledge

BOOKS = sorted((DATA / "corpus/train").glob("*.gz"))
HELD_OUT = ("black-beauty", "orange-fairy-book", "wizard-of-oz")

_LOOK_ALIKE = ("aceos", "fijlt", "bdhk", "hmnru", "gpqy", "uvwy", "nrt", "sxz")
_MOST_RIVALS = 7


class Clauses(NamedTuple):
    """Lines as `spikeloom complete` reads them, and the right line for each."""

    lines: list[str]
    truths: list[str]

    def scores(self, answers: Iterable[str]) -> tuple[float, float]:
        """Return the shares of clauses and of words that are right."""
        right = [
            np.equal(answer.split(), truth.split())
            for answer, truth in zip(answers, self.truths, strict=True)
        ]
        return float(np.mean([each.all() for each in right])), np.concatenate(right).mean()


def final_clauses() -> Clauses:
    """Return the 200 clauses on which nothing is tuned."""
    paths = (DATA / "sentences" / name for name in ("candidates.txt", "truth.txt"))
    return Clauses(*(path.read_text().splitlines() for path in paths))


def knowledge_at(path: Path, *, held_out: bool) -> Knowledge:
    """Load `path`, after learning it if it is not there yet."""
    if not path.exists():
        books = [book for book in BOOKS if not (held_out and book.name.startswith(HELD_OUT))]
        path.parent.mkdir(exist_ok=True)
        Knowledge.learn(books).save(path)
    return Knowledge.load(path)


def held_out_clauses(
    known: Container[str], count: int, *, junk: Sequence[float] = (0,), seed: int = 0
) -> Clauses:
    """Draw clauses of 4 to 20 words, and put each word among others that look like it.

    Each clause draws from `junk` the share of its rivals that need not be known words.
    """
    books = (book for book in BOOKS if book.name.startswith(HELD_OUT))
    text = " ".join(gzip.decompress(book.read_bytes()).decode() for book in books)
    parts = re.split(r"[.!?;:,]", text.lower().replace("\u2019", "'"))
    clauses = [re.findall(r"[a-z]+(?:'[a-z]+)*", part) for part in parts]
    clauses = [words for words in clauses if 4 <= len(words) <= 20]
    random = np.random.default_rng(seed)
    chosen = [clauses[index] for index in random.permutation(len(clauses))[:count]]
    lines = [
        " ".join(_place(word, known, share, random) for word in words)
        for words, share in zip(chosen, random.choice(junk, len(chosen)), strict=True)
    ]
    return Clauses(lines, [" ".join(words) for words in chosen])


def _place(word: str, known: Container[str], junk: float, random: np.random.Generator) -> str:
    once = _misread(word)
    words = [each for each in _misread_twice(word) if each in known]
    count = random.integers(1, _MOST_RIVALS + 1)
    strings = random.binomial(count, junk)
    rivals = [*random.permutation(words)[: count - strings], *random.permutation(once)[:strings]]
    candidates = sorted({word, *rivals})
    return "{" + ",".join(candidates) + "}" if len(candidates) > 1 else word


def _misread(word: str) -> list[str]:
    return [
        word[:index] + other + word[index + 1 :]
        for index, letter in enumerate(word)
        for group in _LOOK_ALIKE
        if letter in group
        for other in group.replace(letter, "")
    ]


@functools.cache
def _misread_twice(word: str) -> list[str]:
    once = _misread(word)
    return sorted({*once, *(twice for each in once for twice in _misread(each))} - {word})
