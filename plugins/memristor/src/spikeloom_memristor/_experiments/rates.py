"""ADADELTA beside fixed and decaying learning rates."""

from functools import partial

import numpy as np

from spikeloom.plots import new_figure
from spikeloom_memristor._experiments.drawing import TITLES, plot_seeds
from spikeloom_memristor._experiments.measuring import new_coder, without_warnings
from spikeloom_memristor._experiments.study import Study, checkpoints, print_table

# The first rate and the last; between them it falls exponentially.
_SCHEDULES = {
    "ADADELTA": None,
    "0.03": (0.03, 0.03),
    "0.3": (0.3, 0.3),
    "3": (3.0, 3.0),
    "3 falling to 0.03": (3.0, 0.03),
}
_STEPS, _TEST_SAMPLES = 32, 2000


def run(study: Study) -> None:
    stops, count = checkpoints(2 * len(study.samples.train)), len(study.coders)
    figure, panels = new_figure(1, count, size=(1 + 4 * count, 3.8), squeeze=False)
    rows = []
    for axes, name in zip(panels.flat, study.coders, strict=True):
        for index, (title, rates) in enumerate(_SCHEDULES.items()):
            with without_warnings():
                errors = [
                    study.once(
                        f"rates {name} {title} seed {seed}",
                        partial(_errors, study, name, seed, rates, stops),
                    )
                    for seed in study.seeds
                ]
            plot_seeds(axes, stops, errors, title, f"C{index}")
            rows.append([name, title, np.mean(errors, axis=0)[-1]])
        axes.set(xscale="log", xlabel="training samples", title=TITLES[name])
    panels[0, 0].set(ylabel="NRMSE")
    panels[0, 0].legend(title="learning rate", frameon=False)
    print_table(["coder", "learning_rate", "nrmse"], rows)
    study.save(figure, "rates.png")


def _errors(
    study: Study, name: str, seed: int, rates: tuple[float, float] | None, stops: list[int]
) -> list[float]:
    train, total, shuffler = study.samples.train, stops[-1], np.random.default_rng(seed)
    order = np.concatenate([shuffler.permutation(len(train)) for _ in range(2)])
    coder = new_coder(name, study.atoms, seed, passes=0).fit(train)
    start, errors = 0, []
    for end in sorted({*stops, *range(total, 0, -(1 + total // _STEPS))}):
        if rates:
            coder.set_params(learning_rate=rates[0] * (rates[1] / rates[0]) ** (start / total))
        coder.partial_fit(train[order[start:end]])
        start = end
        if end in stops:
            errors.append(-coder.score(study.samples.test[:_TEST_SAMPLES]))
    return errors
