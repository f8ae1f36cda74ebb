"""Draws a page's way through the stages."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from spikeloom.plots import new_figure, save_figure
from spikeloom_reader._arrays import FilePath, Floats
from spikeloom_reader._characters import alphabet
from spikeloom_reader._characters.matching import Matches
from spikeloom_reader._image.cuts import BASELINE, HEIGHT
from spikeloom_reader._image.layout import Layout, Line
from spikeloom_reader._pictures.page import CORRECTED, DOUBTFUL, draw_image, draw_words
from spikeloom_reader._results import Page
from spikeloom_reader._words.lattice import plain_pieces

_COLUMNS_SHOWN, _LINES_SHOWN = 520, 12


def plot_stages(
    grey: Floats, layout: Layout | None, matches: list[Matches], page: Page, path: FilePath | None
) -> Figure:
    figure, unused = new_figure(size=(13, 12))
    unused.remove()
    axes = figure.subplot_mosaic("abc;def;ggg;hhh", height_ratios=(3, 3, 1.5, 1.3))
    draw_image(axes["a"], grey, "(a) The page")
    if layout is None or not page.words:
        for name in "bcdefgh":
            axes[name].remove()
    else:
        draw_image(axes["b"], layout.ink.darkness, "(b) Ink, with the light evened out", "gray_r")
        _regions(axes["c"], layout)
        draw_image(axes["d"], grey, "(d) Baselines")
        for line in layout.versions[0]:
            top, bottom = line.frame[:, 0], line.frame[:, 1]
            axes["d"].plot(*(top + (bottom - top) * BASELINE / HEIGHT), linewidth=0.8)
        draw_image(
            axes["e"],
            _stacked(layout.versions[0][:_LINES_SHOWN]),
            "(e) The first lines, straightened",
            "gray_r",
        )
        draw_words(axes["f"], grey, page, 5, "(f) ")
        _close_up(axes["g"], axes["h"], layout, matches, page)
    save_figure(figure, path)
    return figure


def _regions(axes: Axes, layout: Layout) -> None:
    title = f"(c) Regions in order, after a turn of {abs(np.degrees(layout.grid.tilt)):.1f}°"
    draw_image(axes, layout.grid.density, title, "gray_r")
    for number, (left, top, right, bottom) in enumerate(layout.regions, 1):
        axes.fill(
            [left, right, right, left], [top, top, bottom, bottom], color=CORRECTED, alpha=0.2
        )
        axes.text(left, top, str(number), color=CORRECTED, weight="bold", va="bottom")


def _stacked(lines: list[Line]) -> Floats:
    width = max(line.strip.shape[1] for line in lines)
    return np.concatenate(
        [np.pad(line.strip, ((0, 4), (0, width - line.strip.shape[1]))) for line in lines]
    )


def _close_up(above: Axes, below: Axes, layout: Layout, matches: list[Matches], page: Page) -> None:
    """Show the cuts and the candidates about the corrected word that had most rivals."""
    focus = max(page.words, key=lambda word: (word.corrected, len(word.alternatives)))
    centre = np.mean(np.reshape(focus.box, (2, 2)), 0)[:, None]
    distances = [np.hypot(*(line.frame.mean(1) - centre)) for line in layout.versions[0]]
    index = int(np.argmin([each.min() for each in distances]))
    line, match = layout.versions[0][index], matches[index]
    start = max(
        0,
        min(distances[index].argmin() - _COLUMNS_SHOWN // 2, line.strip.shape[1] - _COLUMNS_SHOWN),
    )
    draw_image(
        above, line.strip, "(g) Cuts, and the fastest attractors for the likeliest pieces", "gray_r"
    )
    above.plot(line.pieces.cuts.T, np.arange(HEIGHT), color=DOUBTFUL, linewidth=0.5)
    for piece in plain_pieces(match):
        x = (line.pieces.left[piece] + line.pieces.right[piece]) / 2
        symbols = match.symbols[piece][np.argsort(match.costs[piece])]
        for row, symbol in enumerate(symbols[symbols < len(alphabet.CHARACTERS)][:3]):
            _label(above, x, HEIGHT + 7 + 8 * row, alphabet.CHARACTERS[symbol], row)
    above.set(xlim=(start, start + _COLUMNS_SHOWN), ylim=(HEIGHT + 28, 0))
    below.set(xlim=above.get_xlim(), ylim=(4.5, -0.8), xticks=[], yticks=[])
    below.set_title("(h) Candidate words, ranked by the sentence", loc="left", fontsize=10)
    for word in (word for word in page.words if word.line == focus.line):
        x = np.abs(line.frame[0].mean(0) - (word.box[0] + word.box[2]) / 2).argmin()
        for row, (text, share) in enumerate(
            [(word.text, word.confidence), *word.alternatives.items()][:5]
        ):
            _label(below, float(x), row, f"{text} {share:.0%}" if word.alternatives else text, row)


def _label(axes: Axes, x: float, y: float, text: str, rank: int) -> None:
    colour = "grey" if rank else CORRECTED
    axes.text(
        x, y, text, ha="center", va="center", color=colour, size=9, parse_math=False, clip_on=True
    )
