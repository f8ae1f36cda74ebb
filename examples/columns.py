"""Run the network of columns.yaml, then place what it has learned twice in a larger one.

Usage: python examples/columns.py [PICTURE]
"""

import argparse
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

import spikeloom as sl
from spikeloom_workbench import OneToOne, Template, load_template

LESSON, EXAM = 2000, 1000
PATCH = "eye[0:7, 0:7]"


def two_areas(trained: sl.Circuit) -> Template:
    """Only the first area sees the light. The second hears of it from the first."""
    net = Template("areas")
    net.place("areas", trained.frozen(), copies=2, pitch=24)
    net.connect("areas[0]/columns/high", "areas[1]/columns/low", OneToOne(), weight=1.2, delay=5)
    net.schedule(0, "areas/eye", rate=0.002)
    net.schedule(0, f"areas[0]/{PATCH}", rate=0.06)
    return net


def draw(circuit: sl.Circuit, run: sl.Run, path: str) -> None:
    assert circuit.neurons.positions is not None
    counts = np.bincount(run.spikes.neurons, minlength=circuit.neuron_count)
    figure = Figure(figsize=(7.5, 5.5), dpi=100, layout="constrained")
    axes = figure.add_subplot(projection="3d")
    dots = axes.scatter(*circuit.neurons.positions.T, c=counts, s=2 + counts / 4, depthshade=False)
    axes.set(xlabel="x", ylabel="y", yticks=[0, 18])
    axes.set(zticks=[0, 3, 6, 9], zticklabels=["eye", "low", "high", "brake"])
    axes.set_box_aspect((43, 19, 30), zoom=1.05)
    axes.view_init(elev=12, azim=-75)
    figure.colorbar(dots, label=f"spikes in {EXAM:,} ticks", shrink=0.7)
    figure.savefig(path)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("picture", nargs="?", default="columns.png")
    picture = parser.parse_args().picture

    pupil = load_template(Path(__file__).with_suffix(".yaml"))
    machine = sl.compile(pupil.build())
    machine.run(LESSON)
    trained = machine.learned_circuit()
    for path in (PATCH, "eye[0:7, 12:19]"):
        weights = trained.synapses.weight[np.isin(trained.synapses.pre, pupil.neurons(path))]
        print(f"The mean weight from {path} is {weights.mean():.3f}")

    net = two_areas(trained)
    circuit = net.build()
    run = sl.simulate(circuit, EXAM)
    for path in ("areas[1]/columns[0, 0]", "areas[1]/columns[4, 4]"):
        print(f"{path} fired {np.isin(run.spikes.neurons, net.neurons(path)).sum()} times")
    draw(circuit, run, picture)
    print(f"Drew {picture}")


if __name__ == "__main__":
    main()
