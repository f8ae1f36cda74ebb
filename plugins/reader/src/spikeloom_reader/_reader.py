"""The five stages as one pipeline."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Iterator
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from PIL import Image

import spikeloom as sl
from spikeloom.arguments import one_of, whole_number
from spikeloom_cluster import Configuration, Pipeline, Plan, Stage, profile
from spikeloom_inference import Knowledge, complete
from spikeloom_reader._arrays import FilePath
from spikeloom_reader._characters.attractors import Attractors
from spikeloom_reader._characters.cache import attractors_for
from spikeloom_reader._characters.fonts import training_faces
from spikeloom_reader._characters.matching import Matches, matched
from spikeloom_reader._characters.patterns import ZONES
from spikeloom_reader._gathering import gathered
from spikeloom_reader._image.files import Picture, Source, sources
from spikeloom_reader._image.layout import Line, lay_out
from spikeloom_reader._results import Page
from spikeloom_reader._sentences import chosen
from spikeloom_reader._words.candidates import candidates
from spikeloom_reader._words.lattice import legibility
from spikeloom_reader._words.trie import Dictionary

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_PAGES_AN_INSTANCE = 2
# The mean confidence is about 0.3 on a page that is upside down, and 0.75 with 30% of it hidden.
_LEGIBLE = 0.5


class _Work(NamedTuple):
    """A page on its way. `content` is what the last stage made of it."""

    name: str
    size: tuple[int, int]
    content: Any


class Reader:
    """Reads page images with the help of `knowledge`, which is a Knowledge or its file.

    `resolution` is the side of a character's square: 15, 22 or 30 pixels. `fonts` are font files
    to learn the characters from, beside the built-in faces. `method`, `target` and `seed` are those
    of `spikeloom_inference.complete`.
    """

    def __init__(
        self,
        knowledge: Knowledge | FilePath,
        *,
        resolution: int = 22,
        fonts: FilePath | Iterable[FilePath] = (),
        method: str = "spiking",
        target: str | sl.Target = "reference",
        seed: int = 0,
    ) -> None:
        self._resolution = int(one_of(resolution, "resolution", ZONES))
        self._seed = whole_number(seed, "seed", 0, 2**64 - 1)
        several = isinstance(fonts, Iterable) and not isinstance(fonts, str)
        self._faces = tuple(training_faces(tuple(fonts) if several else (fonts,)))  # type: ignore[arg-type]
        self._knowledge = (
            Knowledge.load(knowledge) if isinstance(knowledge, str | os.PathLike) else knowledge
        )
        self._method = method
        self._target = sl.target(target) if isinstance(target, str) else target
        complete("", self._knowledge, method=method, target=self._target)  # It checks these now.

    def __repr__(self) -> str:
        return f"<Reader: resolution {self._resolution}, {self._method} on {self._target.name}>"

    def read(self, pages: Picture | Iterable[Picture], *, plan: Plan | None = None) -> list[Page]:
        """Return every page. If a file is refused, its error is raised before any page is read."""
        listed = list(_listed(pages))
        for each in listed:
            _unless_refused(each)
        return [_unless_refused(page) for page in self._stream(listed, plan)]

    def stream(
        self, pages: Picture | Iterable[Picture], *, plan: Plan | None = None
    ) -> Iterator[Page]:
        """Yield the pages in order, holding only a few at a time. A refused one has an `error`.

        With a `plan`, under `mpiexec`, every rank makes this call, and rank 0 gets the pages.
        """
        return self._stream(_listed(pages), plan)

    def profile(
        self, pages: Picture | Iterable[Picture], *, repeats: int = 3
    ) -> list[Configuration]:
        """Measure each stage on some typical pages, for `spikeloom_cluster.map_pipeline`."""
        samples = [_unless_refused(each) for each in _listed(pages)]
        return profile(self._pipeline(None), samples, repeats=repeats)

    def plot_stages(self, page: Picture, path: FilePath | None = None) -> Figure:
        """Draw what each stage makes of a picture's first page."""
        from spikeloom_reader._pictures.stages import plot_stages

        source = _unless_refused(sources(page)[0])
        grey = source.grey()
        layout = lay_out(grey)
        lines, matches = self._best_matched(layout.versions if layout else [])
        layout = layout._replace(versions=[lines]) if layout else None
        work = _Work(source.name, grey.shape[::-1], self._sentences(self._words(matches)))
        return plot_stages(grey, layout, matches, self._gather(work), path)

    def _stream(self, listed: Iterable[Source | Page], plan: Plan | None) -> Iterator[Page]:
        with self._pipeline(plan).stream(listed, plan=plan) as results:
            for page in results:
                _warn_if_illegible(page)
                yield page

    def _pipeline(self, plan: Plan | None) -> Pipeline:
        instances = sum(each.workers for each in plan.instances) if isinstance(plan, Plan) else 2
        return Pipeline(
            Stage(_image, name="image"),
            Stage(_on_content(self._characters), name="characters"),
            Stage(_on_content(self._words), name="words"),
            Stage(_on_content(self._sentences), name="sentences"),
            Stage(self._gather, name="gather"),
            queue=_PAGES_AN_INSTANCE,
            window=_PAGES_AN_INSTANCE * instances,
        )

    @cached_property
    def _attractors(self) -> Attractors:
        return attractors_for(self._faces, self._resolution)

    @cached_property
    def _dictionary(self) -> Dictionary:
        return Dictionary(self._knowledge.vocabulary)

    def _best_matched(self, versions: list[list[Line]]) -> tuple[list[Line], list[Matches]]:
        both = [(v, matched(v, self._attractors, self._resolution)) for v in versions if v]
        if len(both) > 1:
            return max(both, key=lambda each: legibility(each[1]))
        return both[0] if both else ([], [])

    def _characters(self, versions: Any) -> Any:
        return self._best_matched(versions)[1]

    def _words(self, lines: Any) -> Any:
        return candidates(lines, self._dictionary) if lines else []

    def _sentences(self, places: Any) -> Any:
        return chosen(places, self._knowledge, self._method, self._target, self._seed)

    def _gather(self, work: _Work | Page) -> Page:
        if isinstance(work, Page):
            return work
        choices, cost = work.content
        return gathered(work.name, choices, cost, work.size)


def read(
    pages: Picture | Iterable[Picture],
    knowledge: Knowledge | FilePath,
    *,
    resolution: int = 22,
    fonts: FilePath | Iterable[FilePath] = (),
    method: str = "spiking",
    target: str | sl.Target = "reference",
    seed: int = 0,
    return_cost: bool = False,
) -> Any:
    """Return a list of Pages for image files, Pillow images or arrays. The options are Reader's."""
    reader = Reader(
        knowledge, resolution=resolution, fonts=fonts, method=method, target=target, seed=seed
    )
    result = reader.read(pages)
    costs = [page.cost for page in result if page.cost]
    idle = sl.Cost(reader._target.name, 0, 0, 0, 0, 0)
    return (result, sl.Cost.total(costs, idle=idle)) if return_cost else result


def _warn_if_illegible(page: Page) -> None:
    if page.words and (mean := np.mean([word.confidence for word in page.words])) < _LEGIBLE:
        sl.warn(
            f"{page.name} is hardly legible (mean confidence {mean:.0%}), so its text is mostly "
            "guessed. Check that it is upright, sharp and printed in Latin letters."
        )


def _image(source: Source | Page) -> _Work | Page:
    if isinstance(source, Page):
        return source
    try:
        grey = source.grey()
        layout = lay_out(grey)
    except sl.SpikeloomError as error:
        return Page(source.name, error=error)
    return _Work(source.name, grey.shape[::-1], layout.versions if layout else [])


def _on_content(function: Callable[[Any], Any]) -> Callable[[_Work | Page], _Work | Page]:
    """Make a stage that lets a refused page pass."""
    return lambda work: (
        work if isinstance(work, Page) else work._replace(content=function(work.content))
    )


def _listed(pages: Picture | Iterable[Picture]) -> Iterator[Source | Page]:
    single = isinstance(pages, str | bytes | np.ndarray | Image.Image) or not isinstance(
        pages, Iterable
    )
    pictures: Any = [pages] if single else pages
    for number, picture in enumerate(pictures, 1):
        name = os.fspath(picture) if isinstance(picture, str | os.PathLike) else f"image {number}"
        for each in sources(picture, name):
            yield each if isinstance(each, Source) else Page(name, error=each)


def _unless_refused(item: Any) -> Any:
    error = item.error if isinstance(item, Page) else item
    if isinstance(error, sl.SpikeloomError):
        raise error
    return item
