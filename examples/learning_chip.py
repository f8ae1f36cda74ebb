"""A neuron of 8 bits learns how often its inputs fire, and the run becomes a Verilog test bench.

python examples/learning_chip.py FOLDER, and then make -C FOLDER
"""

import sys

import numpy as np

import spikeloom as sl

RATES, COPIES, WINDOW = np.array([0.02, 0.05, 0.2]), 20, 10


def main(folder: str) -> None:
    circuit = sl.Circuit()
    inputs = circuit.add("poisson", len(RATES) * COPIES, rate=RATES.repeat(COPIES))
    learner = circuit.add("bayesian", intrinsic=-3, map_offset=-4, map_height=2)
    circuit.connect(inputs, learner, weight=0, rule="bayesian_stdp", window=WINDOW, low=-3)

    machine = sl.compile(circuit, sl.target("digital_rtl", bits=8))
    print(machine.run(50_000, record=False).cost)
    learned = np.exp(machine.weights).reshape(-1, COPIES).mean(axis=1)
    for true, found in zip(-np.expm1(-WINDOW * RATES), learned, strict=True):
        print(f"active in {true:.0%} of the windows; learned {found:.0%}")
    machine.export(folder, ticks=30)


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    main(sys.argv[1])
