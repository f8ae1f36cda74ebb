"""Scores a reading against the true text, and asks Tesseract for its reading."""

import io
import os
import subprocess
from collections import Counter
from difflib import SequenceMatcher

from PIL import Image

_STRAIGHT = str.maketrans("\u2018\u2019\u201c\u201d", "''\"\"")


def tally(truth: str, reading: str) -> Counter[str]:
    """Count words and sentences, and those that are wrong in any letter, case or mark.

    A missing or an extra word is an error too. Curly and straight quotes count as the same.
    """
    true, read = (text.translate(_STRAIGHT).split() for text in (truth, reading))
    errors, spoilt = 0, set[int]()
    for kind, start, end, low, high in SequenceMatcher(None, true, read, False).get_opcodes():
        if kind != "equal":
            errors += max(end - start, high - low)
            spoilt.update(range(start, end) or [min(start, len(true) - 1)])
    last = [
        at for at, word in enumerate(true[:-1], 1) if word.rstrip("'\")").endswith(tuple(".!?"))
    ]
    sentences = [*map(range, [0, *last], [*last, len(true)])]
    wrong = sum(not spoilt.isdisjoint(each) for each in sentences)
    return Counter(words=len(true), errors=errors, sentences=len(sentences), wrong=wrong)


def word_accuracy(counts: Counter[str]) -> float:
    return max(0.0, 1 - counts["errors"] / counts["words"])


def sentence_accuracy(counts: Counter[str]) -> float:
    return 1 - counts["wrong"] / counts["sentences"]


def tesseract(image: Image.Image) -> str:
    """Run Debian's tesseract-ocr with its default settings, on one thread."""
    data = io.BytesIO()
    image.save(data, "PNG", compress_level=1)
    environment = {**os.environ, "OMP_THREAD_LIMIT": "1"}
    command = ["tesseract", "stdin", "stdout"]
    done = subprocess.run(
        command, input=data.getvalue(), capture_output=True, check=True, env=environment
    )
    return done.stdout.decode()
