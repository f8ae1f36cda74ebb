"""Sets a page, damages it and reads it back, showing what each layer of the reader adds.

Usage: python examples/damaged_page.py PICTURE.png

The text is the Python Software Foundation's, as `pydoc` ships it. The page is left out of what the
knowledge learns from.
"""

import argparse
from difflib import SequenceMatcher
from pydoc_data.topics import topics

from spikeloom_inference import Knowledge
from spikeloom_reader import Damage, Reader, make_pages

TOPIC = "objects"
PLAIN = str.maketrans("\u2018\u2019\u201c\u201d", "''\"\"", "*")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("picture", help="where to draw the stages")
    picture = parser.parse_args().picture
    knowledge = Knowledge.from_text(text for name, text in topics.items() if name != TOPIC)
    prose = topics[TOPIC].split("\n\n", 1)[1].translate(PLAIN)
    made = next(make_pages(prose, lines=20, damage=Damage(blots=0.01, curve=0.6)))
    reader = Reader(knowledge)
    (page,) = reader.read(made.image)
    print(page, end="\n\n")
    for layer in ("characters", "words", "sentences"):
        matcher = SequenceMatcher(None, made.text.split(), page.text_after(layer).split(), False)
        right = sum(block.size for block in matcher.get_matching_blocks())
        print(f"after {layer}: {right} of {len(made.text.split())} words right")
    reader.plot_stages(made.image, picture)


if __name__ == "__main__":
    main()
