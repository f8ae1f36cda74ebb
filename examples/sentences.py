"""Learns English from Python's own reference manual, and mends clauses that it has not seen.

Usage: python examples/sentences.py RASTER.png WINDOWS.png

The text is the Python Software Foundation's, as `pydoc` ships it. A tenth of its paragraphs are
held out, and each of their words is put among known words that differ from it in one letter.
"""

import argparse
import re
from collections.abc import Container
from pathlib import Path
from pydoc_data.topics import topics
from string import ascii_lowercase

import numpy as np

import spikeloom as sl
from spikeloom_inference import Knowledge, complete, complete_all

CLAUSES, RIVALS = 40, 3
SHOWN = "{if,it,of} {is,in,as} {not,now} {called,filled} {with,wish} {no,so,to} arguments"


def blurred(word: str, known: Container[str], random: np.random.Generator) -> list[str]:
    near = {word[:i] + new + word[i + 1 :] for i in range(len(word)) for new in ascii_lowercase}
    rivals = sorted(each for each in near - {word} if each in known)
    return sorted([word, *random.permutation(rivals)[:RIVALS].tolist()])


def main() -> None:
    parser = argparse.ArgumentParser(description="Choose among doubtful words in spikes.")
    parser.add_argument("raster", type=Path, help="a picture to write, such as raster.png")
    parser.add_argument("windows", type=Path, help="another, such as windows.png")
    arguments = parser.parse_args()

    # Topics repeat each other, so paragraphs are made unique before some are held out.
    paragraphs = sorted({" ".join(p.split()) for t in topics.values() for p in t.split("\n\n")})
    knowledge = Knowledge.from_text(p for index, p in enumerate(paragraphs) if index % 10)
    print(knowledge)

    random = np.random.default_rng(0)
    parts = (part.lower() for each in paragraphs[::10] for part in re.split("[.,;:]", each))
    clauses = [part.split() for part in parts if re.fullmatch(r"( ?[a-z]+\b){4,12}", part)]
    truths = [clauses[index] for index in random.permutation(len(clauses))[:CLAUSES]]
    sentences = [[blurred(word, knowledge.vocabulary, random) for word in t] for t in truths]
    for name, completions in {
        "In spikes": complete_all(sentences, knowledge),
        "With the links cut": complete_all(sentences, knowledge, links=False),
        "By plain recall": complete_all(sentences, knowledge, method="recall"),
    }.items():
        right = sum(c.text.split() == t for c, t in zip(completions, truths, strict=True))
        print(f"{name}: {right} of {len(truths)} clauses wholly right")

    completion = complete(SHOWN, knowledge)
    print(f"{SHOWN}\n{completion}")
    try:
        completion.plot_raster(arguments.raster)
        completion.plot_window_counts(arguments.windows)
    except sl.SpikeloomError as error:
        parser.error(str(error))
    print(f"Wrote {arguments.raster} and {arguments.windows}.")


if __name__ == "__main__":
    main()
