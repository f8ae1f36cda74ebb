"""What the attractors stand for."""

import string

LIGATURES = {"fi": "\ufb01", "fl": "\ufb02", "ff": "\ufb00", "ffi": "\ufb03", "ffl": "\ufb04"}
OPENING_SINGLE, CLOSING_SINGLE, OPENING_DOUBLE, CLOSING_DOUBLE = "\u2018\u2019\u201c\u201d"
CURLY = OPENING_SINGLE + CLOSING_SINGLE + OPENING_DOUBLE + CLOSING_DOUBLE
DASH = "\u2014"
MARKS = ".,;:!?'\"-()[]/&%$*=+" + CURLY + DASH
CHARACTERS = (*string.ascii_letters, *string.digits, *MARKS, *LIGATURES)

# Ink that is no character: a stroke or speck on bare paper, and a blot that hides a letter.
STRAY, BLOT = "<stray>", "<blot>"
# Wrong cuts have attractors too, which win where no character should.
MISCUTS = ("<part>", "<narrow miscut>", "<miscut>", "<wide miscut>", "<two in one>")
SYMBOLS = (*CHARACTERS, STRAY, BLOT, *MISCUTS)
NUMBER = {symbol: number for number, symbol in enumerate(SYMBOLS)}
