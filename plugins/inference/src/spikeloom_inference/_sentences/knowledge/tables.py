"""Everything that is learned: the lexicons, and the links between them."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple, Self, TypeAlias

import numpy as np
from numpy.typing import NDArray

from spikeloom_inference._arrays import Floats, Ints
from spikeloom_inference._sentences.knowledge.classes import ClassInduction
from spikeloom_inference._sentences.knowledge.corpus import Corpus, histories
from spikeloom_inference._sentences.knowledge.link import Link
from spikeloom_inference._sentences.knowledge.predictor import CONTEXT, Predictor
from spikeloom_inference._sentences.knowledge.topics import topic_vectors
from spikeloom_inference._sentences.knowledge.training import train_predictor
from spikeloom_inference._sentences.knowledge.vocabulary import Vocabulary

Arrays: TypeAlias = Mapping[str, NDArray[Any]]


class Kind(NamedTuple):
    """The level of a link's symbols, and how many places before its target its sources stand."""

    level: str
    sources: tuple[int, ...]

    def __str__(self) -> str:
        return f"{self.level} {'+'.join(map(str, self.sources))}"


CLASSES = {"class": 100, "subclass": 250, "microclass": 600}
WORD_LINKS = {distance: Kind("word", (distance,)) for distance in (1, 2, 3, 4)}
CLASS_LINKS = {distance: Kind("class", (distance,)) for distance in (1, 2)}
PAIR_LINK = Kind("word", (1, 2))
PHRASE_LINKS = (
    PAIR_LINK,
    Kind("class", (1, 2, 3)),
    Kind("subclass", (1, 2)),
    Kind("microclass", (1, 2)),
)
_KINDS = (*WORD_LINKS.values(), *CLASS_LINKS.values(), *PHRASE_LINKS)
_CLASSES_DONE, _LINKS_DONE = 0.2, 0.3  # Parts of the time that learning takes.


class Tables:
    """`symbols[level]` gives the symbol of each word number, and `counts[level]` its frequency."""

    def __init__(
        self,
        vocabulary: Vocabulary,
        counts: Ints,
        classes: Mapping[str, Ints],
        links: Mapping[Kind, Link],
        predictor: Predictor,
        topics: Floats,
    ) -> None:
        self.vocabulary, self.links, self.predictor = vocabulary, links, predictor
        self.topics = topics
        self.symbols = {"word": np.arange(len(vocabulary)), **classes}
        self.counts = {k: np.bincount(v, counts) for k, v in self.symbols.items()}
        self.length = int(counts.sum())
        self.frequencies = counts / self.length

    @classmethod
    def learn(cls, corpus: Corpus, seed: int, progress: Callable[[float], None]) -> Self:
        random = np.random.default_rng(seed)
        vocabulary = Vocabulary(corpus.words, corpus.counts)
        tokens = vocabulary.disguise(corpus.tokens, random)
        counts = np.maximum(np.bincount(tokens, minlength=len(vocabulary)), 1)
        induction, classes = ClassInduction(vocabulary, counts, tokens), {}
        for level, most in CLASSES.items():
            classes[level] = induction.classes(most, random)
            progress(_CLASSES_DONE * len(classes) / len(CLASSES))
        columns, links = histories(tokens, max(WORD_LINKS)), {}
        for kind in _KINDS:
            symbols = classes.get(kind.level, np.arange(len(vocabulary)))
            targets, *context = (symbols[columns[back]] for back in (0, *kind.sources))
            # The third word back is often out of reach, and the shorter context then stands alone.
            whole = len(context) < CONTEXT
            links[kind] = Link.learn(int(symbols[-1]) + 1, targets, context, continuations=whole)
            progress(_CLASSES_DONE + (_LINKS_DONE - _CLASSES_DONE) * len(links) / len(_KINDS))
        predictor = train_predictor(
            counts,
            list(classes.values()),
            columns,
            random,
            lambda done: progress(_LINKS_DONE + (1 - _LINKS_DONE) * done),
        )
        topics = topic_vectors(tokens, counts, random)
        return cls(vocabulary, counts, classes, links, predictor, topics)

    def log_probability(self, kind: Kind, targets: Ints, sources: Sequence[Ints]) -> Floats:
        """Return log P(word | sources) by one link: that of its symbol, and its share of that."""
        symbols = self.symbols[kind.level]
        chance = self.links[kind].probability(symbols[targets], [symbols[s] for s in sources])
        share = self.counts["word"][targets] / self.counts[kind.level][symbols[targets]]
        logs: Floats = np.log(chance * share)
        return logs

    def weight(self, kind: Kind) -> float:
        """Return a link's mutual information, as a part of that between adjacent words."""
        adjacent = self.links[WORD_LINKS[1]].information
        return self.links[kind].information / adjacent if adjacent else 1.0

    def arrays(self) -> Arrays:
        arrays: dict[str, NDArray[Any]] = {
            "words": np.frombuffer("\n".join(self.vocabulary.words).encode(), np.uint8),
            "counts": self.vocabulary.counts,
            "disguised counts": self.counts["word"].astype(np.int64),
            "topics": self.topics,
        }
        arrays |= {level: self.symbols[level] for level in CLASSES}
        for kind, link in self.links.items():
            arrays |= {f"{kind}/{name}": array for name, array in link.arrays().items()}
        return arrays | {f"predictor/{k}": v for k, v in self.predictor._asdict().items()}

    @classmethod
    def from_arrays(cls, arrays: Arrays) -> Self:
        """Raises ValueError, LookupError or the like where the arrays do not agree."""

        def under(folder: object) -> Arrays:
            prefix = f"{folder}/"
            return {k.removeprefix(prefix): v for k, v in arrays.items() if k.startswith(prefix)}

        _require_numbers(arrays)
        words = arrays["words"].astype(np.uint8).tobytes().decode().split("\n")
        vocabulary = Vocabulary(words, arrays["counts"])
        links = {kind: Link.from_arrays(under(kind), len(kind.sources)) for kind in _KINDS}
        predictor = Predictor(**under("predictor"))
        counts, classes = arrays["disguised counts"], {level: arrays[level] for level in CLASSES}
        by_word = counts, predictor.rows, predictor.shares, *classes.values()
        sizes = {"word": len(vocabulary)} | {k: int(v.max()) + 1 for k, v in classes.items()}
        if (
            any(each.shape != (len(vocabulary),) for each in by_word)
            or arrays["topics"].shape[:-1] != (len(vocabulary),)
            or counts.min() < 1
            or max(sizes.values()) > len(vocabulary)
            or any(link.symbols != sizes[kind.level] for kind, link in links.items())
            or predictor.rows.max() >= min(len(predictor.inputs), len(predictor.outputs))
        ):
            raise ValueError("its counts or its predictor are impossible")
        ends = np.array([0, vocabulary.absent])
        predictor.log_probability(ends, [ends] * CONTEXT)
        return cls(vocabulary, counts, classes, links, predictor, arrays["topics"])


def _require_numbers(arrays: Arrays) -> None:
    """Strengths are floats of modest size. All else is a count or an index, or a list of them."""
    for name, array in arrays.items():
        if name.endswith(("topics", "information")) or ("predictor" in name and "rows" not in name):
            sound = array.dtype.kind == "f" and (abs(array) < np.float32(1e4)).all()
        else:
            sound = array.dtype == np.int64 and array.ndim < 2 and array.min() >= 0
        if not sound:
            raise ValueError(f"its array {name!r} is impossible")
