"""The SSLCA's design curves for some data, and the circuit at work on one sample."""

import numpy as np

from spikeloom.plots import new_figure
from spikeloom_memristor._coders.design import ColumnDesign
from spikeloom_memristor._coders.sslca import SSLCA
from spikeloom_memristor._experiments.study import Study, print_table

_BETA_SIZE = 3  # The sum of its two shape parameters, which is about that of photographs.


def run(study: Study) -> None:
    _design(study)
    _trace(study)


def _design(study: Study) -> None:
    design, inputs = ColumnDesign.for_samples(study.samples.train), study.samples.train.shape[1]
    thresholds = design.limit * np.linspace(0.02, 0.98, 49)
    capacitances = np.array([design.capacitance(each) for each in thresholds])
    ratios = [design.firing_ratio(each) for each in thresholds]
    capacitance, means = design.capacitance(design.limit / 2), np.linspace(0.05, 0.95, 19)
    draw = np.random.default_rng(0).beta
    others = (draw(_BETA_SIZE * mean, _BETA_SIZE * (1 - mean), (200, inputs)) for mean in means)
    by_mean = [1e3 * ColumnDesign.for_samples(each).threshold(capacitance) for each in others]

    figure, (first, second, third) = new_figure(1, 3, size=(11, 3.4))
    label = "firing threshold (mV)"
    first.plot(means, by_mean)
    first.set(
        xlabel=f"mean of beta-distributed inputs, at {1e12 * capacitance:.3g} pF", ylabel=label
    )
    second.plot(1e12 * capacitances, 1e3 * thresholds)
    second.set(xlabel="capacitance (pF)", xscale="log", ylabel=label)
    third.plot(ratios, 1e3 * thresholds)
    third.set(xlabel="time to fire, untrained over trained", ylabel=label)
    figure.suptitle("Columns that fire after 1 ns")
    rows = zip(1e3 * thresholds[::4], 1e12 * capacitances[::4], ratios[::4], strict=True)
    print_table(["threshold_millivolts", "picofarads", "firing_ratio"], rows)
    study.save(figure, "design.png")


def _trace(study: Study) -> None:
    coder = SSLCA(study.atoms, verbose=True).fit(study.samples.train)
    trace, width = coder.trace(study.samples.test[0]), 1e9 * coder.pulse_width_
    figure, (rows, columns) = new_figure(2, 1, size=(9, 5.5), sharex=True)
    starts = 1e9 * trace.pulse_starts
    rows.hlines(trace.pulse_rows, starts, starts + width, color="0.2", linewidth=1)
    rows.set(ylabel="row", title="Input pulses, and the columns that they charge")
    times, millivolts, top = 1e9 * trace.times, 1e3 * trace.potentials, 1e3 * coder.threshold_
    columns.plot(times, millivolts, color="0.7", linewidth=0.4)
    columns.axhline(top, color="C3", linestyle=":")
    for time, winner in zip(1e9 * trace.spike_times, trace.spike_columns, strict=True):
        columns.annotate(str(winner), (time, 1.02 * top), color="C3", ha="center")
    columns.set(xlim=(0, times[-1]), ylim=(0, 1.15 * top), xlabel="time (ns)")
    columns.set(ylabel="column voltage (mV), and winner")
    study.save(figure, "circuit.png")
