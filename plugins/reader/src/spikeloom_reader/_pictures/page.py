"""Draws a page with its corrected words marked."""

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch, Rectangle

import spikeloom as sl
from spikeloom.plots import new_figure, save_figure
from spikeloom_reader._arrays import FilePath, Floats
from spikeloom_reader._image.files import Picture, sources
from spikeloom_reader._image.light import resized
from spikeloom_reader._results import Page

CORRECTED, DOUBTFUL = "#0072b2", "#d55e00"
_SURE = 0.7
_WIDEST_IMAGE = 1600


def plot_page(page: Page, image: Picture, path: FilePath | None = None) -> Figure:
    """Draw the `image` that `page` was read from, with its corrected and doubtful words marked."""
    if not isinstance(page, Page):
        raise sl.InputError(f"Expected a Page, not {page!r:.60}. Take one from the list of `read`.")
    listed = sources(image)
    source = next((each for each in listed if getattr(each, "name", "") == page.name), listed[0])
    if isinstance(source, sl.SpikeloomError):
        raise source
    grey = source.grey()
    figure, axes = new_figure(size=(11, 0.8 + min(15, 11 * grey.shape[0] / grey.shape[1])))
    draw_words(axes, grey, page, 8)
    save_figure(figure, path)
    return figure


def draw_image(axes: Axes, image: Floats, title: str, colours: str = "gray") -> None:
    height, width = image.shape
    shown = resized(image, min(1.0, _WIDEST_IMAGE / max(width, height)))
    axes.imshow(shown, colours, vmin=0, vmax=1, extent=(0, width, height, 0))
    axes.set(xticks=[], yticks=[])
    axes.set_title(title, loc="left", fontsize=10)


def draw_words(axes: Axes, grey: Floats, page: Page, font_size: float, prefix: str = "") -> None:
    draw_image(axes, grey, prefix + page._summary())
    for word in page.words:
        if word.corrected or word.confidence < _SURE:
            left, top, right, bottom = word.box
            colour = DOUBTFUL if word.confidence < _SURE else CORRECTED
            axes.add_patch(
                Rectangle((left, top), right - left, bottom - top, fill=False, color=colour)
            )
            backing = {"facecolor": colour, "linewidth": 0, "pad": 0.6}
            axes.text(
                left,
                top,
                word.text,
                color="white",
                size=font_size,
                va="bottom",
                bbox=backing,
                parse_math=False,
                clip_on=True,
            )
    keys = [Patch(color=CORRECTED, label="corrected"), Patch(color=DOUBTFUL, label="doubtful")]
    axes.legend(
        handles=keys,
        loc="upper right",
        bbox_to_anchor=(1, 0),
        ncols=2,
        frameon=False,
        borderpad=0,
        fontsize=9,
    )
