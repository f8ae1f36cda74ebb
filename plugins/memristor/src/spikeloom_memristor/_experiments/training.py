"""Trains the coders, and shows what they learn, how well they code and what power they take."""

from typing import Any, NamedTuple

import numpy as np

from spikeloom.plots import new_figure
from spikeloom_memristor._arrays.quantities import Floats
from spikeloom_memristor._experiments.drawing import (
    COLOURS,
    TITLES,
    plot_seeds,
    show_atoms,
    show_tiles,
)
from spikeloom_memristor._experiments.measuring import (
    CLASSIFIER_SAMPLES,
    Quality,
    accuracy,
    costs,
    new_coder,
    quality,
    without_warnings,
)
from spikeloom_memristor._experiments.study import Study, checkpoints, print_table

_CURVE_SAMPLES, _SHOWN_SAMPLES = 2000, 6
_APART: dict[str, Any] = {"squeeze": False, "gridspec_kw": {"wspace": 0.08}}


class _Outcome(NamedTuple):
    untrained: Quality
    trained: Quality
    curve: list[Quality]
    rebuilt: Floats
    """A few test samples as they came back at every second checkpoint."""
    atoms: Floats
    watts: float
    joules: float


_Outcomes = dict[str, list[_Outcome]]


def run(study: Study) -> None:
    stops = checkpoints(2 * len(study.samples.train))
    outcomes = {
        name: [_outcome(study, name, seed, stops) for seed in study.seeds] for name in study.coders
    }
    _print(study, outcomes)
    _draw_dictionaries(study, outcomes, stops)
    _draw_curves(study, outcomes, stops)
    _draw_power(study, outcomes)


def _outcome(study: Study, name: str, seed: int, stops: list[int]) -> _Outcome:
    kept = study.once(
        f"training {name} seed {seed}", lambda: _train(study, name, seed, stops)._asdict()
    )
    outcome = _Outcome(**kept)
    return outcome._replace(
        untrained=Quality(*outcome.untrained),
        trained=Quality(*outcome.trained),
        curve=[Quality(*point) for point in outcome.curve],
        rebuilt=np.array(outcome.rebuilt),
        atoms=np.array(outcome.atoms),
    )


def _train(study: Study, name: str, seed: int, stops: list[int]) -> _Outcome:
    samples, (train, test) = study.samples, study.samples[:2]
    untrained = quality(new_coder(name, study.atoms, seed, passes=0).fit(train), samples)
    coder, curve, rebuilt = new_coder(name, study.atoms, seed), [], []
    for _ in coder._fitting(train, frozenset(stops)):
        curve.append(quality(coder, samples, _CURVE_SAMPLES))
        with without_warnings():
            rebuilt.append(coder.inverse_transform(coder.transform(test[:_SHOWN_SAMPLES])))
    shown, trained = np.array(rebuilt[::-2][::-1]), quality(coder, samples)
    return _Outcome(untrained, trained, curve, shown, coder.components_, *costs(coder, samples))


def _mean(runs: list[_Outcome], field: str) -> Floats:
    return np.asarray(np.mean([getattr(each, field) for each in runs], axis=0))


def _print(study: Study, outcomes: _Outcomes) -> None:
    rows: list[list[object]] = []
    for name, runs in outcomes.items():
        spent = 1e3 * float(_mean(runs, "watts")), 1e12 * float(_mean(runs, "joules"))
        rows.append([name, "trained", *_mean(runs, "trained"), *spent])
        rows.append([name, "untrained", *_mean(runs, "untrained"), None, None])
    if study.samples.train_labels is not None:
        raw = accuracy(study.samples, study.samples.train[:CLASSIFIER_SAMPLES], study.samples.test)
        rows.append(["pixels", None, None, None, None, raw, None, None])
    print_table(["coder", "dictionary", *Quality._fields, "milliwatts", "picojoules"], rows)


def _draw_dictionaries(study: Study, outcomes: _Outcomes, stops: list[int]) -> None:
    count, shape, shown = len(outcomes), study.samples.shape, study.samples.test[:_SHOWN_SAMPLES]
    across, down = min(count, 2), (count + 1) // 2
    atoms, sheets = new_figure(down, across, size=(4.5 * across, 2.6 * down), **_APART)
    sheets[-1, -1].set_axis_off()
    rebuilt, strips = new_figure(1, count, size=(max(2.6 * count, 7), 3.3), **_APART)
    for index, (name, (first, *_)) in enumerate(outcomes.items()):
        show_atoms(sheets.flat[index], first.atoms, shape, TITLES[name])
        stages = np.concatenate([shown[None], first.rebuilt])
        tiles = stages.swapaxes(0, 1).reshape(-1, shown.shape[1])
        show_tiles(strips.flat[index], tiles, shape, len(stages), TITLES[name])
    after = ", ".join(f"{stop:,}" for stop in stops[::-2][::-1])
    rebuilt.suptitle(f"Test samples (left), rebuilt after {after} training samples", size="medium")
    study.save(atoms, "atoms.png")
    study.save(rebuilt, "reconstructions.png")


def _draw_curves(study: Study, outcomes: _Outcomes, stops: list[int]) -> None:
    fields = {"nrmse": "NRMSE", "activity": "share of atoms active"}
    if study.samples.train_labels is not None:
        fields["accuracy"] = f"accuracy, classifier of at most {_CURVE_SAMPLES:,} codes"
    figure, panels = new_figure(1, len(fields), size=(4.5 * len(fields), 3.6))
    for axes, (field, label) in zip(panels, fields.items(), strict=True):
        for name, runs in outcomes.items():
            values = [[getattr(point, field) for point in each.curve] for each in runs]
            plot_seeds(axes, stops, values, TITLES[name], COLOURS[name])
        axes.set(xscale="log", xlabel="training samples", ylabel=label, ylim=(0, None))
    panels[0].legend(frameon=False)
    study.save(figure, "training.png")


def scores(errors: Floats, powers: Floats, weights: Floats) -> Floats:
    """Return a row for each coder: error and power over the worst of each, mixed by `weights`."""
    error, power = errors / (errors.max() or 1), powers / (powers.max() or 1)
    return np.outer(error, 1 - weights) + np.outer(power, weights)


def _draw_power(study: Study, outcomes: _Outcomes) -> None:
    titles, colours = [TITLES[name] for name in outcomes], [COLOURS[name] for name in outcomes]
    milliwatts = 1e3 * np.array([_mean(runs, "watts") for runs in outcomes.values()])
    nrmse, *_, right = np.transpose([_mean(runs, "trained") for runs in outcomes.values()])
    labelled, weights = study.samples.train_labels is not None, np.linspace(0, 1, 101)
    names = [title.replace(" ", "\n") for title in titles]
    figure, (bars, lines) = new_figure(1, 2, size=(9, 3.6))
    bars.bar_label(bars.bar(names, milliwatts, color=colours), fmt="%.3g")
    bars.set(ylabel="crossbar power, estimated (mW)", ylim=(0, 1.1 * milliwatts.max() or 1))
    errors = 1 / np.maximum(right, 1e-6) if labelled else nrmse
    for score, title, colour in zip(
        scores(errors, milliwatts, weights), titles, colours, strict=True
    ):
        lines.plot(weights, score, label=title, color=colour)
    against = "1 / accuracy" if labelled else "NRMSE"
    lines.set(xlabel=f"weight of power against {against}", ylabel="score (lower is better)")
    lines.legend(frameon=False)
    study.save(figure, "power.png")
