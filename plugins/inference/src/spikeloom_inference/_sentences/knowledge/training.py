"""Trains the predictor to tell the next word from random ones (noise-contrastive estimation)."""

from collections.abc import Callable, Sequence

import numpy as np

from spikeloom_inference._arrays import Floats, Ints, sums
from spikeloom_inference._sentences.knowledge.predictor import CONTEXT, Predictor
from spikeloom_inference._sentences.knowledge.vocabulary import RARE

_INPUTS, _HIDDEN, _OUTPUTS = 48, 192, 63
_EPOCHS = 2
_BATCH, _LEAST_BATCH, _STEPS_AN_EPOCH = 1024, 64, 200
_NOISE = 128
_NOISE_POWER = 0.6
_INPUT_RATE, _OUTPUT_RATE, _LAYER_RATE = 0.15, 0.1, 0.003
_ABSENT = (0.25, 0.02)  # How often the third word back is hidden, and the second with it.
_LIKENESS = 0.05


def train_predictor(
    counts: Ints,
    classes: Sequence[Ints],
    columns: Sequence[Ints],
    random: np.random.Generator,
    progress: Callable[[float], None],
) -> Predictor:
    """`columns` are the words and their histories; `classes` go from coarse to fine."""
    from threadpoolctl import threadpool_limits

    predictor = _untrained(counts, classes, random)
    trainer = _Trainer(predictor, sums(predictor.rows, counts), random)
    samples = np.stack([predictor.rows.astype(np.int32)[c] for c in columns[: CONTEXT + 1]], 1)
    batch = min(max(len(samples) // _STEPS_AN_EPOCH, _LEAST_BATCH), _BATCH)
    steps = _EPOCHS * -(-len(samples) // batch)
    # The products are too small for threads, which would also change the sums' order.
    with threadpool_limits(1, "blas"):
        for _ in range(_EPOCHS):
            order = random.permutation(len(samples))
            for start in range(0, len(order), batch):
                rows = samples[order[start : start + batch]].astype(np.int64)
                for back, share in enumerate(_ABSENT):
                    rows[: int(share * len(rows)), CONTEXT - back] = predictor.rows[-1]
                trainer.step(rows[:, 0], rows[:, 1:], min(1, 2.01 - 2 * trainer.steps / steps))
                progress(trainer.steps / steps)
    return predictor


def _untrained(counts: Ints, classes: Sequence[Ints], random: np.random.Generator) -> Predictor:
    def normal(deviation: float, *shape: int) -> Floats:
        return random.normal(0, deviation, shape).astype(np.float32)

    own = np.where(counts > RARE, np.arange(len(counts)), len(counts) + classes[0])
    _, first, rows = np.unique(own, return_index=True, return_inverse=True)
    totals = np.bincount(rows, counts)

    def alike(width: int) -> Floats:
        """Words of one class begin close together, which saves most of an epoch."""
        vectors = normal(_LIKENESS / 2, len(first), width)
        for each in classes:
            vectors += normal(_LIKENESS, each[-1] + 1, width)[each[first]]
        return vectors

    outputs = alike(_OUTPUTS + 1)
    outputs[:, -1] = np.log(totals / totals.sum())
    return Predictor(
        rows=rows,
        shares=np.log(counts / totals[rows]).astype(np.float32),
        inputs=alike(_INPUTS),
        hidden=normal((2 / CONTEXT / _INPUTS) ** 0.5, CONTEXT * _INPUTS, _HIDDEN),
        biases=np.zeros(_HIDDEN, np.float32),
        summary=normal(_HIDDEN**-0.5, _HIDDEN, _OUTPUTS),
        outputs=outputs,
    )


class _Trainer:
    """Changes a predictor in place: its rows by AdaGrad, and its layers by Adam."""

    def __init__(self, predictor: Predictor, totals: Floats, random: np.random.Generator) -> None:
        self.steps, self._predictor, self._random = 0, predictor, random
        noise = totals**_NOISE_POWER / (totals**_NOISE_POWER).sum()
        self._bounds = np.cumsum(noise)[:-1]
        self._expected = np.log(_NOISE * noise).astype(np.float32)
        self._input_squares, self._output_squares = np.full((2, len(totals)), 0.02, np.float32)
        layers = (predictor.hidden, predictor.biases, predictor.summary)
        self._layers = [(each, np.zeros_like(each), np.zeros_like(each)) for each in layers]

    def step(self, targets: Ints, context: Ints, pace: float) -> None:
        model = self._predictor
        self.steps += 1
        noise = np.searchsorted(self._bounds, (np.arange(_NOISE) + self._random.random()) / _NOISE)
        first, second, third = model.layers(context)
        right, wrong = model.outputs[targets], model.outputs[noise]
        right[:, -1] -= self._expected[targets]
        wrong[:, -1] -= self._expected[noise]
        missed = _logistic(np.einsum("ij,ij->i", third, right))[:, None] - 1
        mistaken = _logistic(third @ wrong.T)
        to_third = (missed * right + mistaken @ wrong)[:, :-1]
        to_second = to_third @ model.summary.T
        to_second *= second > 0
        to_first = (to_second @ model.hidden.T).reshape(context.size, -1)
        to_outputs = np.concatenate([missed * third, mistaken.T @ third])
        rows = np.concatenate([targets, noise])
        _descend(model.outputs, self._output_squares, rows, to_outputs, pace * _OUTPUT_RATE)
        _descend(model.inputs, self._input_squares, context.ravel(), to_first, pace * _INPUT_RATE)
        gradients = (first.T @ to_second, to_second.sum(0), second.T @ to_third)
        for (weights, mean, square), gradient in zip(self._layers, gradients, strict=True):
            mean += 0.1 * (gradient - mean)
            square += max(0.01, 1 / self.steps) * (gradient * gradient - square)
            weights -= pace * _LAYER_RATE * mean / (np.sqrt(square) + 1e-6)
            # A unit that never fires would decay into subnormal numbers, which are slow.
            if not self.steps % 128:
                mean[np.abs(mean) < 1e-20] = square[square < 1e-20] = 0


def _logistic(scores: Floats) -> Floats:
    scores *= 0.5
    np.tanh(scores, out=scores)
    scores += 1
    scores *= 0.5
    return scores


def _descend(table: Floats, squares: Floats, rows: Ints, gradients: Floats, rate: float) -> None:
    from scipy.sparse import csc_array

    distinct, index = np.unique(rows, return_inverse=True)
    ones, columns = np.ones(len(rows), np.float32), np.arange(len(rows) + 1)
    summed = csc_array((ones, index, columns), (len(distinct), len(rows))) @ gradients
    squares[distinct] += np.einsum("ij,ij->i", summed, summed) / summed.shape[1]
    summed *= (rate / np.sqrt(squares[distinct]))[:, None]
    table[distinct] -= summed
