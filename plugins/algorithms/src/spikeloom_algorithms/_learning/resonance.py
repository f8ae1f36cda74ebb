"""Clustering by adaptive resonance, which searches, tests and learns in spikes."""

from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

import spikeloom as sl
from spikeloom.arguments import whole_number
from spikeloom_algorithms import _parts as parts
from spikeloom_algorithms._arrays import bits_of, fraction, fractions
from spikeloom_algorithms._calls import Resolution, call, numbers, operand
from spikeloom_algorithms._learning.rounds import Rounds

_USUAL_CATEGORIES = 256


class SpikeART(parts.WiredBrick):
    """The category of each row of `patterns`, by ART-1 for bits and fuzzy ART for other numbers.

    The rows come one after the other. Each category has a template w, which latches hold. With
    `overlap = np.minimum(x, w).sum()`, a category resonates with the row x if
    `overlap >= vigilance * x.sum()`. Of those, the first with the greatest
    `overlap / (choice + w.sum())` takes the row, and w becomes `np.minimum(x, w)`. If none
    resonates, x is the template of a new category. A row of zeros gets -1 and teaches nothing.

    There is room for `categories`, by default one for each row up to 256, and a run that needs more
    raises CodingError. `complement=True` appends `1 - x` to each row, as is usual in fuzzy ART. The
    outputs are "labels" and, with `templates=True`, the final "templates", which are 0 where
    unused. All is exact. Its gates work once for each row, and so have a decay of 1.

    Growth: (n + c) f b neurons and synapses, and n log(c) log(f b) ticks, for n rows of f features
    of b bits, and c categories.
    """

    inputs = {"patterns": sl.Binary}

    def __init__(
        self,
        vigilance: float | Fraction = 0.5,
        *,
        categories: int | None = None,
        choice: float | Fraction = 0.5,
        complement: bool = False,
        templates: bool = False,
    ) -> None:
        self.vigilance, self.choice = _number(vigilance, "vigilance"), _number(choice, "choice")
        if not 0 <= self.vigilance <= 1:
            raise sl.InputError(f"vigilance must be from 0 to 1, not {vigilance}.")
        if self.choice <= 0:
            raise sl.InputError(f"choice must be above 0, not {choice}.")
        self.categories = None if categories is None else whole_number(categories, "categories", 1)
        self.complement, self.templates = complement, templates

    def _wire(self, patterns: parts.Word) -> dict[str, parts.Output]:
        self._check(patterns.coding)
        room, net = self._room(patterns.shape[0]), Rounds(patterns.bits)
        sl.require_memory(64 * room * room.bit_length(), f"Numbering {room:,} categories")
        x = _like(patterns, net.row)
        if self.complement:
            x = parts.concatenate([x, 1 - x])
        x = x.within(0, x.highest)
        templates, used = _like(x, net.latches((room, *x.bits.shape))), net.latches((room,))

        common = _like(x, x.bits & templates.bits) if x.width == 1 else parts.minimum(x, templates)
        overlap, size = common.sum().word(), x.sum().word()
        # An unused category accepts any row, but with no overlap it comes after all the used ones.
        accepts = ~parts.less(overlap, size * self.vigilance) | ~used
        found, index = _search(accepts, overlap, (templates.sum() + self.choice).word())
        has_features = size.nonzero()
        placed = found & has_features

        resonates = _one_hot(index, room, placed)
        learnt = parts.select(used[:, None], common, x)
        following = parts.select(resonates[:, None], learnt, templates)
        net.close((templates.bits, following.bits), (used, used | resonates))

        label = parts.select(placed, index, parts.Word.constant(net, -1))
        outputs: dict[str, parts.Output] = {"labels": _like(label, net.each(label.bits))}
        if self.templates:
            outputs["templates"] = _like(x, net.last(following.bits))
        outputs["alarm"] = parts.alarm(
            net.each(has_features & ~found),
            f"A pattern needs more than the {room} categories that there is room for. "
            "Raise categories=, or lower the vigilance.",
        )
        return outputs

    def function(self, patterns: Any) -> dict[str, Any]:
        rows = fractions(patterns).reshape(np.shape(patterns))
        rows = np.hstack([rows, 1 - rows]) if self.complement else rows
        templates = np.zeros((self._room(len(rows)), rows.shape[1]), object)
        labels, used = np.full(len(rows), -1), 0
        for row in np.flatnonzero((rows != 0).any(1)):
            x, known = rows[row], templates[:used]
            overlap = np.minimum(x, known).sum(1)
            resonant = overlap >= self.vigilance * x.sum()
            if resonant.any():
                best = np.where(resonant, overlap / (self.choice + known.sum(1)), -1).argmax()
                labels[row], templates[best] = best, np.minimum(x, known[best])
            elif used < len(templates):
                labels[row], templates[used], used = used, x, used + 1
        return {"labels": labels, "templates": templates.astype(float), "alarm": None}

    def _room(self, rows: int) -> int:
        return self.categories or min(max(rows, 1), _USUAL_CATEGORIES)

    def _check(self, patterns: sl.Binary) -> None:
        if len(patterns.shape) != 2:
            raise sl.CodingError(
                f"The patterns have the shape {patterns.shape}. Give a row for each pattern."
            )
        if patterns.low < 0 or (self.complement and patterns.high > 1):
            raise sl.CodingError(
                "The patterns cannot be negative, nor above 1 with complement=True. "
                "Scale them to 0 to 1."
            )


def art_cluster(
    patterns: ArrayLike,
    vigilance: float | Fraction = 0.5,
    *,
    categories: int | None = None,
    choice: float | Fraction = 0.5,
    complement: bool = False,
    templates: bool = False,
    bits: int | None = None,
    resolution: Resolution = None,
    target: str | sl.Target = "reference",
    seed: int = 0,
    return_cost: bool = False,
) -> Any:
    """Return the category of each row, as SpikeART learns them in one pass.

    A higher `vigilance` makes more and tighter categories. With `templates=True` the answer is the
    labels and a template for each category that was used.

    >>> art_cluster([[1, 1, 0, 0], [0, 0, 1, 1], [1, 1, 1, 0], [0, 0, 0, 1]], 0.6).tolist()
    [0, 1, 0, 1]
    """
    brick = SpikeART(
        vigilance, categories=categories, choice=choice, complement=complement, templates=templates
    )
    coding, values = operand(patterns, "patterns", bits=bits, resolution=resolution)
    if complement and values.max(initial=0) <= 1 < coding.high:
        coding = coding.replace(high=1 // coding.resolution * coding.resolution)
    present = _without_unused if templates else None
    return call(brick, {"patterns": (coding, values)}, target, seed, return_cost, present)


def _without_unused(labels: Any, templates: Any) -> tuple[Any, Any]:
    return labels, templates[: labels.max(initial=-1) + 1]


def _search(
    accepts: parts.Bits, top: parts.Word, bottom: parts.Word
) -> tuple[parts.Bits, parts.Word]:
    """Return whether any category accepts, and the first such with the greatest `top / bottom`.

    Neighbours meet in a tournament, and compare their ratios by multiplying across.
    """
    index = parts.Word.constant(accepts.net, np.arange(accepts.shape[0]))
    while (n := accepts.shape[0]) > 1:
        a, b, odd = slice(0, n - 1, 2), slice(1, n, 2), slice(n - n % 2, n)
        better = (top[a] * bottom[b] - top[b] * bottom[a]).word().negative
        second = accepts.net.gate((2, accepts[b]), (-1, accepts[a]), (1, better), at_least=2)
        accepts = parts.join([accepts[a] | accepts[b], accepts[odd]])
        top, bottom, index = (
            parts.concatenate([parts.select(second, each[b], each[a]), each[odd]])
            for each in (top, bottom, index)
        )
    return accepts[0], index[0]


def _one_hot(index: parts.Word, count: int, enabled: parts.Bits) -> parts.Bits:
    codes = bits_of(np.arange(count), index.width)
    matching = parts.Along(2 * codes - 1, index.bits)
    return index.net.gate(matching, (1, enabled), at_least=codes.sum(1) + 1)


def _like(word: parts.Word, bits: parts.Bits) -> parts.Word:
    return parts.Word.of(bits, word.lowest, word.highest, word.resolution)


def _number(value: Any, name: str) -> Fraction:
    if (array := numbers(value, name)).ndim:
        raise sl.InputError(f"{name} must be one number, not an array of shape {array.shape}.")
    return fraction(array.item())
