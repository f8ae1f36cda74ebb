"""Cuts text into words and clause boundaries, the same way for books and for candidates."""

import re
import unicodedata
from functools import lru_cache

BOUNDARY = "."
_CLAUSE_MARKS = ".!?;:,\u3001\u3002\u0964\u060c\u061b\u061f"
_APOSTROPHES = "'\u2018\u2019\u02bc`"
_PARAGRAPH = re.compile(r"\n\s*\n")
_TOKEN = re.compile(r"[^ .']+(?:'[^ .']+)*|\.")
_NUMBER = re.compile(r"\d+(?:\.\d+)*")
_BROKEN = re.compile(r"(?<!\w)(\w+)[-\u2010\xad][ \t]*\n[ \t]*(\w+)")
_COLOUR = re.compile(r"\x1b\[[0-9;:]*[mK]")
_MANY_MARKS = re.compile(r"(?:[^\x00-\u02ff\w]|[\uff9e\uff9f]){30}")
_WORD = re.compile(r"\w+")


def tokens_of(text: str) -> list[str]:
    """Return the words without their case, every number as "0", and "." between clauses.

    >>> tokens_of("“Don’t,” said _Alice_--at 10:30")
    ["don't", '.', 'said', 'alice', 'at', '0']
    """  # noqa: RUF002
    text = _PARAGRAPH.sub(BOUNDARY, text.replace("\xb4", "'"))
    # Normalising sorts a run of accents in quadratic time. An invisible joiner ends the run.
    text = text if text.isascii() else _MANY_MARKS.sub("\\g<0>\u2060", text)
    # Dotted and dotless i are one letter here, since upper case does not tell them apart.
    text = unicodedata.normalize("NFKC", text).casefold().replace("i\u0307", "i")
    text = unicodedata.normalize("NFC", text.replace("\u0131", "i"))
    text = text.translate({ord(character): _role(character) for character in set(text)})
    return _TOKEN.findall(_NUMBER.sub("0", text))


def unwrapped(text: str) -> str:
    r"""Join each word that a hyphen breaks at a line's end, if the text also has it whole.

    >>> unwrapped("a gar-\nden, a well-\nkept garden")
    'a garden, a well-\nkept garden'
    """
    if not re.search(r"[-\u2010\xad][ \t]*\n", text):
        return text
    whole = set(_WORD.findall(text.casefold()))

    def join(match: re.Match[str]) -> str:
        word = match[1] + match[2]
        return word if word.casefold() in whole or "\xad" in match[0] else match[0]

    return _BROKEN.sub(join, text)


def without_colours(text: str) -> str:
    r"""Drop the codes that colour a terminal, as `grep --color=always` leaves them in a file.

    >>> without_colours("the \x1b[01;31m\x1b[Kred\x1b[m\x1b[K ball")
    'the red ball'
    """
    return _COLOUR.sub("", text)


def is_in_word(character: str) -> bool:
    return _role(character) not in (" ", BOUNDARY)


@lru_cache(4096)
def _role(character: str) -> str:
    if character in _APOSTROPHES:
        return "'"
    if character in _CLAUSE_MARKS:
        return BOUNDARY
    category = unicodedata.category(character)
    if category == "Cf":  # Soft hyphens and joiners are invisible.
        return ""
    return character if category[0] in "LMN" else " "
