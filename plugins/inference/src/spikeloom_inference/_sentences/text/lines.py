"""Reads a sentence whose doubtful words have several candidates."""

import math
import re
from collections.abc import Iterable, Mapping, Sequence
from numbers import Real
from typing import NamedTuple, TypeAlias

import spikeloom as sl

Sentence: TypeAlias = str | Sequence[str | Sequence[str] | Mapping[str, float]]

MOST_CANDIDATES, MOST_CHARACTERS = 100, 200
_BRACES = re.compile(r"\{([^{}]*)\}|[{}]")
_NUMBER = r"[-+]?(?:(?:\d+(?:\.\d*)?|\.\d+)(?:e[-+]?\d+)?|nan|inf)"
_CONFIDENCE = re.compile(rf"(.*)=\s*({_NUMBER})", re.I)
_MISWRITTEN = re.compile(r"=\s*[\d.]++\s*+[%;|\uff0c]|=\s*[\d.]++\s[^=,]*+=|[^\W\d]:\s*0\.\d")
_DECIMAL_COMMA = re.compile(r"=\s*\d++,\d++\s*+(?:[,;]|$)")
_OTHER_SEPARATOR = re.compile(r"\w *+[;|\t\uff0c\u3001] *+\w")


class Place(NamedTuple):
    """The candidates for one word, as they were given."""

    candidates: tuple[str, ...]
    confidences: tuple[float, ...] | None


class Line(NamedTuple):
    """`gaps` has the certain text before each place, and after the last."""

    places: list[Place]
    gaps: list[str]

    def filled(self, chosen: Iterable[str]) -> str:
        return "".join(gap + word for gap, word in zip(self.gaps, [*chosen, ""], strict=True))


def parse(sentence: Sentence, where: str = "") -> Line:
    """Read text with braces, or a list with an item for each word. `where` begins each message.

    >>> parse("{he, ho} soon {found=0.4,round=0.6}.").filled(["he", "found"])
    'he soon found.'
    """
    if isinstance(sentence, str):
        return _parse_text(sentence, where)
    if isinstance(sentence, bytes | Mapping) or not isinstance(sentence, Iterable):
        raise sl.InputError(
            f"{where or 'A sentence'} must be a string or a list of words, not {sentence!r:.60}."
        )
    at = f"{where}, item" if where else "Item"
    places = [_parse_item(item, f"{at} {index}") for index, item in enumerate(sentence)]
    return Line(places, ["", *[" "] * (len(places) - 1), ""] if places else [""])


def _parse_text(text: str, where: str) -> Line:
    line, end = Line([], []), 0
    for match in _BRACES.finditer(text):
        at = f"{where}, column {match.start() + 1}" if where else f"Column {match.start() + 1}"
        if match[0] == "{":
            raise sl.InputError(f"{at}: this '{{' is not closed. Add a '}}'; braces do not nest.")
        if match[0] == "}":
            raise sl.InputError(f"{at}: this '}}' closes nothing. Add a '{{', or remove it.")
        line.gaps.append(text[end : match.start()])
        line.places.append(_parse_group(match[1], at))
        end = match.end()
    line.gaps.append(text[end:])
    return line


def _parse_group(text: str, at: str) -> Place:
    if not text.strip():
        raise sl.InputError(f"{at}: these braces are empty. List candidates, as in {{he,ho}}.")
    if _MISWRITTEN.search(text) or _DECIMAL_COMMA.search(text):
        raise sl.InputError(
            f"{at}: write confidences as in {{he=0.7,ho=0.3}}, with '=', a decimal point, no '%', "
            "and commas between the candidates."
        )
    parts = [part.strip() for part in text.split(",")]
    if len(parts) == 1 and _OTHER_SEPARATOR.search(text):
        # Without a place, this is shown once and not for every line.
        sl.warn("Braces such as {he;ho} or {he|ho} hold one candidate. Part several with commas.")
    rated = [match for part in parts if (match := _CONFIDENCE.fullmatch(part))]
    if not rated:
        return _checked(parts, None, at)
    if len(rated) < len(parts):
        raise sl.InputError(
            f"{at}: only some candidates have a confidence. Give each one, as in {{he=0.7,ho=0.3}}."
        )
    return _checked([each[1].strip() for each in rated], [float(each[2]) for each in rated], at)


def _parse_item(item: object, at: str) -> Place:
    if isinstance(item, str):
        return Place((item,), None)
    if isinstance(item, Iterable):
        candidates = sorted(item, key=str) if isinstance(item, set | frozenset) else list(item)
        if candidates and all(isinstance(each, str) for each in candidates):
            confidences = list(item.values()) if isinstance(item, Mapping) else None
            return _checked(list(map(str, candidates)), confidences, at)
    raise sl.InputError(
        f"{at} is {item!r:.60}. Give a word, a list of candidates, or a dict from each candidate "
        "to its confidence."
    )


def _checked(candidates: list[str], confidences: Sequence[float] | None, at: str) -> Place:
    if not all(each.strip() for each in candidates):
        raise sl.InputError(f"{at}: a candidate is empty. Fill it in, or remove it.")
    if len(candidates) > MOST_CANDIDATES:
        raise sl.CapacityError(
            f"{at}: there are {len(candidates):,} candidates, and the limit for a word is "
            f"{MOST_CANDIDATES}. Keep the likeliest."
        )
    if (longest := max(map(len, candidates))) > MOST_CHARACTERS:
        raise sl.CapacityError(
            f"{at}: a candidate has {longest:,} characters, and the limit is {MOST_CHARACTERS}. "
            "Check the braces and commas."
        )
    if confidences is None:
        return Place(tuple(candidates), None)
    valid = all(isinstance(each, Real) and 0 <= each < math.inf for each in confidences)
    if not valid or not any(confidences):
        raise sl.InputError(
            f"{at}: confidences must be finite numbers, none negative and not all 0, "
            f"not {confidences!r:.60}."
        )
    return Place(tuple(candidates), tuple(float(each / max(confidences)) for each in confidences))
