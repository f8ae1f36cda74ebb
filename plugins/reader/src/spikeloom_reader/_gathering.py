"""Stage 5: puts a page's choices together as words, lines and paragraphs."""

import math
import re
from collections import Counter
from collections.abc import Callable, Iterator
from itertools import pairwise

import numpy as np

import spikeloom as sl
from spikeloom_reader._characters import alphabet
from spikeloom_reader._results import Page, Word, joined
from spikeloom_reader._sentences import Choice

_STRAIGHT = str.maketrans(alphabet.CURLY, "''\"\"")
_OPENS = r"(?:^|(?<=[\s(\[\"'\u2014\u201c\u2018])){}(?=[^\s.,;:!?])"
# Confidence falls as a reading's cost for each character passes what a struck letter costs.
_ILLEGIBLE, _ILLEGIBLE_SPREAD = 3.5, 0.7


def gathered(name: str, choices: list[Choice], cost: sl.Cost, size: tuple[int, int]) -> Page:
    styled = _quote_style("".join(choice.ranked[0][0].text for choice in choices))
    numbered = list(zip(_numbers(choices), choices, strict=True))
    words = tuple(word for at, choice in numbered for word in _words(choice, at, styled, size))
    earlier = {
        "characters": joined([(*at, styled(each.place.plain)) for at, each in numbered]),
        "words": joined([(*at, styled(each.place.readings[0].text)) for at, each in numbered]),
    }
    return Page(name, words, cost, None, earlier)


def _numbers(choices: list[Choice]) -> Iterator[tuple[int, int]]:
    """Yield each place's paragraph and line. A sentence may carry its paragraph to a new column."""
    paragraph = line = 0
    if choices:
        yield 0, 0
    for before, choice in pairwise(choices):
        place = choice.place
        if place.line != before.place.line:
            runs_on = place.region != before.place.region and choice.ranked[0][0].text[0].islower()
            paragraph += place.begins_paragraph and not runs_on
            line += 1
        yield paragraph, line


def _words(
    choice: Choice, at: tuple[int, int], styled: Callable[[str], str], size: tuple[int, int]
) -> Iterator[Word]:
    """A place is mostly one word, but a doubtful gap may have been read as a space."""
    place, best = choice.place, choice.ranked[0][0]
    texts = styled(best.text).split()
    legible = 1 / (
        1 + math.exp(min(30, (best.seen / len(best.text) - _ILLEGIBLE) / _ILLEGIBLE_SPREAD))
    )
    cuts = [0, *(cut - place.start for cut in best.spaces), len(place.boxes)]

    def part(text: str, index: int) -> str:
        parts = styled(text).split()
        return parts[index] if len(parts) == len(texts) else " ".join(parts)

    for index, text in enumerate(texts):
        shares: Counter[str] = Counter()
        for reading, share in choice.ranked:
            shares.update({part(reading.text, index): legible * share})
        boxes = place.boxes[cuts[index] : cuts[index + 1]]
        corners = np.clip([boxes[:, :2].min(0), boxes[:, 2:].max(0)], 0, size)
        box = tuple(corners.ravel().tolist())
        confidence = min(1.0, float(shares.pop(text)))
        yield Word(text, box, confidence, dict(shares.most_common()), part(place.plain, index), *at)


def _quote_style(page: str) -> Callable[[str], str]:
    """Small quotes look much alike, so the page's majority decides, and their places the rest."""
    curly = 2 * sum(map(page.count, alphabet.CURLY)) > 3 * sum(map(page.count, "'\""))

    def styled(text: str) -> str:
        text = text.translate(_STRAIGHT).replace("''", '"')
        if not curly:
            return text
        text = re.sub(_OPENS.format('"'), alphabet.OPENING_DOUBLE, text)
        text = re.sub(_OPENS.format("'"), alphabet.OPENING_SINGLE, text)
        return text.replace('"', alphabet.CLOSING_DOUBLE).replace("'", alphabet.CLOSING_SINGLE)

    return styled
