"""What `complete` returns: the chosen words, their margins, and pictures of the spikes."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

import spikeloom as sl
from spikeloom import plots
from spikeloom.arguments import whole_number
from spikeloom.display import counted, html_table
from spikeloom_inference._arrays import Floats, Ints
from spikeloom_inference._checks import FilePath
from spikeloom_inference._sentences.recall.lexicons import Lexicon
from spikeloom_inference._sentences.text.lines import Place

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_ROWS, _MOST_ROWS_WITH_PAIRS = 200, 80
_WINDOWS = (40, 20, 10)  # How many of them make up a run.


@dataclass(frozen=True)
class WordChoice:
    """The chosen candidate, as it was given.

    `shares` has each candidate's part of its lexicon's spikes, which estimates its probability.
    `margin` is the winner's share less the runner-up's: 0 for a toss-up and 1 for no doubt.
    Candidates that differ only in case share a neuron, and are no rivals.
    """

    word: str
    margin: float
    shares: Mapping[str, float]


def choice_of(place: Place, lexicon: Lexicon | None, votes: Floats | None) -> WordChoice:
    """`votes` has a number for each reading. Without a lexicon there is only one."""
    weights = np.array(place.confidences or [1.0] * len(place.candidates))
    states = np.where(weights > 0, 0, -1) if lexicon is None else np.array(lexicon.states)
    parts = np.ones(1) if votes is None else votes / votes.sum()
    own = weights / np.bincount(np.maximum(states, 0), weights)[states] * parts[states]
    shares = dict.fromkeys(place.candidates, 0.0)
    for candidate, share in zip(place.candidates, own.tolist(), strict=True):
        shares[candidate] += share
    word = place.candidates[np.argmax(weights * (states == parts.argmax()))]
    second, first = np.sort(np.append(parts, 0))[-2:]
    return WordChoice(word, float(first - second), shares)


class Activity(NamedTuple):
    """The counted spikes of a clause. Its neurons are those of `words`, then those of `pairs`."""

    spikes: sl.Spikes
    words: Mapping[str, Sequence[str]]
    pairs: Mapping[str, Sequence[str]]
    ticks: tuple[int, int]
    sweep_ticks: int

    def neurons(self) -> tuple[dict[str, Ints], dict[int, str]]:
        """Return the neurons of each lexicon, and the name of each neuron."""
        lexicons = {**self.words, **self.pairs}
        names = [name for symbols in lexicons.values() for name in symbols]
        ends = np.cumsum([len(symbols) for symbols in lexicons.values()])
        ids = np.split(np.arange(len(names)), ends[:-1])
        return dict(zip(lexicons, ids, strict=True)), dict(enumerate(names))


@dataclass(frozen=True)
class Completion:
    """The sentence as `text`, and `choices` for each pair of braces or item of the list."""

    text: str
    choices: tuple[WordChoice, ...]
    _activities: Sequence[Activity] = field(default=(), compare=False)

    def __str__(self) -> str:
        return self.text

    def __repr__(self) -> str:
        return f"<Completion: {self._title()!r}, {counted(len(self.choices), 'choice')}>"

    def _repr_html_(self) -> str:
        rows = [("Word", "Margin", "Shares")]
        for each in self.choices:
            shares = ", ".join(f"{word} {share:.2f}" for word, share in each.shares.items())
            rows.append((each.word, f"{each.margin:.2f}", shares))
        return html_table(self._title(), rows)

    def plot_raster(self, path: FilePath | None = None, *, clause: int = 0) -> Figure:
        """Draw the counted spikes of each candidate in a doubtful clause, with the winners marked.

        A small clause also shows its pairs. A long one is cut to the words that fit 200 rows.
        """
        activity = self._activity(clause)
        groups, names = activity.neurons()
        if len(names) > _MOST_ROWS_WITH_PAIRS:
            groups = {
                name: groups[name] for name in activity.words if groups[name][-1] < _MOST_ROWS
            }
        return plots.plot_raster(
            activity.spikes,
            path,
            neurons=groups,
            names=names,
            winners=True,
            ticks=activity.ticks,
            title=self._title(),
        )

    def plot_window_counts(
        self,
        path: FilePath | None = None,
        *,
        clause: int = 0,
        word: int | None = None,
        window: int | Sequence[int] | None = None,
    ) -> Figure:
        """Draw one word's spike counts in windows of several lengths, given in ticks.

        `word` counts the clause's doubtful words from 0. The default is the closest contest.
        """
        activity = self._activity(clause)
        groups, names = activity.neurons()
        doubtful = [name for name, symbols in activity.words.items() if len(symbols) > 1]
        if word is None:
            counts = np.bincount(activity.spikes.neurons, minlength=len(names))
            word = int(np.argmin([counts[groups[name]].max() for name in doubtful]))
        lexicon = doubtful[whole_number(word, "word", 0, len(doubtful) - 1)]
        if window is None:
            sweeps = (activity.ticks[1] - activity.ticks[0]) // activity.sweep_ticks
            window = sorted({max(1, sweeps // each) * activity.sweep_ticks for each in _WINDOWS})
        return plots.plot_window_counts(
            activity.spikes,
            path,
            window=window,
            neurons={lexicon: groups[lexicon]},
            names=names,
            ticks=activity.ticks,
            title=self._title(),
        )

    def _activity(self, clause: int) -> Activity:
        if not self._activities:
            raise sl.InputError(
                "There are no spikes to draw. Give a word several candidates, and use the method "
                "'spiking'."
            )
        return self._activities[whole_number(clause, "clause", 0, len(self._activities) - 1)]

    def _title(self) -> str:
        return self.text if len(self.text) <= 80 else self.text[:77] + "..."
