"""How well pages of The Forty Thieves are read, beside Tesseract.

Usage: python -m benchmarks.reading --knowledge KNOWLEDGE

It needs Debian's tesseract-ocr, fonts-liberation, fonts-lato and fonts-urw-base35. The knowledge
is what `spikeloom learn` makes of $SPIKELOOM_DATA/corpus/train.
"""

import argparse
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import cycle
from pathlib import Path
from typing import Any

from PIL import Image
from skimage import data

from benchmarks import report
from benchmarks.datasets import DATA
from benchmarks.options import add_names
from benchmarks.page_scores import sentence_accuracy, tally, tesseract, word_accuracy
from spikeloom.plots import new_figure, save_figure
from spikeloom_reader import Damage, MadePage, Reader, make_pages

LAYERS = ("characters", "words", "sentences")
# The reader is trained on the first three, and on none of the others.
FACES = (
    "DejaVuSerif",
    "DejaVuSans",
    "STIXGeneral",
    "LiberationSerif-Regular",
    "LiberationSans-Regular",
)
UNSEEN = ("P052-Roman", "Lato-Regular")
SIZES = (20, 24, 32, 44, 60, 28)
DAMAGE = Damage(strokes=0.027, tilt=3, shadow=0.15)  # Set so that Tesseract reads 92 to 94%.
SHARES = (0, 0.05, 0.1, 0.2)
PHOTOGRAPH = """Region-based segmentation
Let us first determine markers of the coins and the background. These markers are pixels that we can
label unambiguously as either object or background. Here, the markers are found at the two extreme
parts of the histogram of grey values:
>>> markers = np.zeros_like(coins)"""  # As scikit-image's data.page() shows it.

Scores = dict[str, Counter[str]]


class Pages:
    """The story in ten parts of about a page, each ending with a paragraph or a sentence."""

    def __init__(self, fonts: list[Path]) -> None:
        self._fonts = {path.stem: path for folder in fonts for path in folder.rglob("*.[ot]tf")}
        rest, self._parts = (DATA / "corpus/test/ali-baba.txt").read_text("utf-8"), []
        for remaining in range(10, 0, -1):
            end = rest.find(". ", len(rest) // remaining - 60) + 1 if remaining > 1 else len(rest)
            self._parts.append(rest[:end])
            rest = rest[end:]

    def __call__(
        self,
        parts: Iterable[int],
        faces: Iterable[str],
        sizes: Iterable[int] = (32,),
        **options: Any,
    ) -> Iterator[MadePage]:
        """Set each part in the next of the faces and the next of the sizes."""
        for part, face, size in zip(parts, cycle(faces), cycle(sizes)):
            font = face if face in FACES[:3] else self._fonts.get(face, face)
            yield from make_pages(
                self._parts[part],
                font=font,
                size=size,
                lines=60 if "columns" not in options else 20,
                seed=part,
                **options,
            )


def cases(part: str, pages: Pages) -> Iterator[tuple[str, Iterable[MadePage]]]:
    if part == "clean":
        yield "clean, 20 to 60 pixels", pages(range(10), FACES, SIZES)
    elif part == "damaged":
        yield "damaged", pages(range(10), FACES, damage=DAMAGE)
    elif part == "others":
        yield "faces that it was not trained on", pages((2, 3), UNSEEN)
        yield "two columns", pages((4,), FACES, columns=2)
        yield "a curved page", pages((5,), FACES, damage=replace(DAMAGE, strokes=0, curve=1.5))
    elif part == "photograph":
        photograph = Image.fromarray(data.page())  # type: ignore[no-untyped-call]
        yield "a photograph", [MadePage(photograph, PHOTOGRAPH)]
    else:
        for share in SHARES:
            damage = replace(DAMAGE, **{"strokes": 0, part: share})
            yield f"{part} {share:.0%}", pages((6,), FACES, damage=damage)


def scored(reader: Reader, pages: Iterable[MadePage]) -> Scores:
    scores: Scores = defaultdict(Counter)
    for made in pages:
        (page,) = reader.read(made.image)
        scores["Tesseract"] += tally(made.text, tesseract(made.image))
        for layer in LAYERS:
            scores[layer] += tally(made.text, page.text_after(layer))
    return scores


def row(name: str, scores: Scores) -> dict[str, str]:
    return {
        "pages": name,
        "words": f"{scores['sentences']['words']:,}",
        "Tesseract": f"{word_accuracy(scores['Tesseract']):.1%}",
        **{f"after {layer}": f"{word_accuracy(scores[layer]):.1%}" for layer in LAYERS},
        "sentences, Tesseract": f"{sentence_accuracy(scores['Tesseract']):.0%}",
        "sentences, reader": f"{sentence_accuracy(scores['sentences']):.0%}",
    }


def plot(results: dict[str, Scores], path: Path) -> None:
    figure, panels = new_figure(2, 2, size=(9, 6), sharex=True, sharey=True)
    lines = {
        "sentences": "reader",
        "words": "without sentences",
        "characters": "characters alone",
        "Tesseract": "Tesseract",
    }
    for column, (kind, verb) in enumerate({"strokes": "struck", "blots": "wholly hidden"}.items()):
        for axes, accuracy in zip(
            panels[:, column], (word_accuracy, sentence_accuracy), strict=True
        ):
            for (name, label), style in zip(lines.items(), ("o-", ".--", ".:", "ks-"), strict=True):
                values = [100 * accuracy(results[f"{kind} {share:.0%}"][name]) for share in SHARES]
                axes.plot(
                    [100 * share for share in SHARES], values, style, label=label, markersize=5
                )
            axes.grid(alpha=0.3)
        panels[1, column].set_xlabel(f"letters {verb} (%)")
    panels[0, 0].set_ylabel("words right (%)")
    panels[1, 0].set_ylabel("sentences right (%)")
    figure.legend(*panels[0, 0].get_legend_handles_labels(), loc="outside upper center", ncols=4)
    save_figure(figure, path)


def main() -> None:
    parts = ("clean", "damaged", "others", "photograph", "strokes", "blots")
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--knowledge", required=True)
    parser.add_argument(
        "--fonts", nargs="+", type=Path, default=[Path("/usr/share/fonts")], metavar="FOLDER"
    )
    parser.add_argument("--resolution", type=int, default=22)
    parser.add_argument("--method", default="spiking")
    parser.add_argument("--plot", type=Path, help="draw the parts strokes and blots")
    add_names(parser, "--parts", parts, parts)
    arguments = parser.parse_args()
    if arguments.plot and not {"strokes", "blots"} <= set(arguments.parts):
        parser.error("--plot needs the parts strokes and blots")
    reader = Reader(arguments.knowledge, resolution=arguments.resolution, method=arguments.method)
    pages, results = Pages(arguments.fonts), {}
    for part in arguments.parts:
        for name, own in cases(part, pages):
            results[name] = scored(reader, own)
            report.progress(", ".join(row(name, results[name]).values()))
    print(report.markdown([row(*each) for each in results.items()], 1))
    report.save("reading", results)
    if arguments.plot:
        plot(results, arguments.plot)


if __name__ == "__main__":
    main()
