"""Error against the number of levels, write variation and wire resistance."""

from functools import cache, partial
from typing import Any

import numpy as np

from spikeloom.plots import new_figure
from spikeloom_memristor._arrays import Faults
from spikeloom_memristor._experiments.drawing import COLOURS, TITLES, plot_seeds
from spikeloom_memristor._experiments.measuring import new_coder, without_warnings
from spikeloom_memristor._experiments.study import Study, print_table

_SWEEPS: dict[str, tuple[str, list[Any]]] = {
    "levels": ("conductance levels", [None, 64, 16, 8, 4, 2]),
    "write_variation": ("write variation", [0, 0.03, 0.1, 0.3]),
    "wire_resistance": ("ohms of wire between cells", [0, 0.3, 1, 3]),
}
# Offline learns on an ideal array and is then written to the faulty one. Online learns on that.
_STYLES = {"offline": "--", "online": "-"}


def run(study: Study) -> None:
    figure, panels = new_figure(1, len(_SWEEPS), size=(11, 3.8), sharey=True)
    errors = {name: [_sweep(study, name, seed) for seed in study.seeds] for name in study.coders}
    rows = []
    for axes, (fault, (label, values)) in zip(panels, _SWEEPS.items(), strict=True):
        places, shown = range(len(values)), [str(value or "ideal") for value in values]
        for name, runs in errors.items():
            table = np.array([each[fault] for each in runs])
            for column, (learning, style) in enumerate(_STYLES.items()):
                title = f"{TITLES[name]}, {learning}"
                plot_seeds(axes, places, table[..., column], title, COLOURS[name], style)
            means = zip(shown, table.mean(axis=0), strict=True)
            rows += [[fault, value, name, *mean] for value, mean in means]
        axes.set_xticks(places, shown)
        axes.set(xlabel=label)
    panels[0].set(ylabel="NRMSE", ylim=(0, None))
    figure.legend(*panels[0].get_legend_handles_labels(), loc="outside right upper", frameon=False)
    print_table(["fault", "value", "coder", *(f"{each}_nrmse" for each in _STYLES)], rows)
    study.save(figure, "faults.png")


def _sweep(study: Study, name: str, seed: int) -> dict[str, list[list[float]]]:
    """Return each fault's errors, offline and online for each of its values."""
    train, test = study.samples[:2]
    ideal = cache(lambda: new_coder(name, study.atoms, seed).fit(train))

    def error(faults: Faults, **parameters: Any) -> float:
        coder = new_coder(name, study.atoms, seed, faults=faults, **parameters)
        return -(ideal() if faults.ideal else coder.fit(train)).score(test)

    def errors(fault: str) -> list[list[float]]:
        each = (Faults(**{fault: value}) for value in _SWEEPS[fault][1])
        return [[error(f, dict_init=ideal().components_, passes=0), error(f)] for f in each]

    with without_warnings():
        return {
            fault: study.once(f"faults {name} {fault} seed {seed}", partial(errors, fault))
            for fault in _SWEEPS
        }
