"""Trains a spiking network in snnTorch to read digits, and writes it as NIR.

    pip install torch snntorch nirtorch scikit-learn
    python examples/trained/train.py digits.nir

`deploy.py` then runs the file on every target. It needs none of the first three packages.
"""

import sys
from typing import Any

import nir
import snntorch
import torch
from snntorch import utils
from snntorch.export_nir import export_to_nir
from spike_trains import digits

EPOCHS, BATCH = 40, 64


def neurons(count: int) -> Any:
    """snnTorch resets by subtraction unless told otherwise, but its NIR file would not say so."""
    return snntorch.Leaky(
        beta=torch.full((count,), 0.97),
        threshold=torch.ones(count),
        reset_mechanism="zero",
        reset_delay=False,
        init_hidden=True,
    )


def spike_counts(network: Any, trains: Any) -> Any:
    utils.reset(network)
    return sum(network(step) for step in trains.transpose(0, 1))


def main(path: str) -> None:
    torch.manual_seed(0)
    network = torch.nn.Sequential(
        torch.nn.Linear(64, 32, bias=False),
        neurons(32),
        torch.nn.Linear(32, 10, bias=False),
        neurons(10),
    )
    trains, labels = map(torch.tensor, digits("train"))
    optimiser = torch.optim.Adam(network.parameters(), lr=5e-3)
    for _ in range(EPOCHS):
        for rows in torch.randperm(len(labels)).split(BATCH):
            counts = spike_counts(network, trains[rows].float())
            optimiser.zero_grad()
            torch.nn.functional.cross_entropy(counts / 2, labels[rows]).backward()
            optimiser.step()
    trains, labels = map(torch.tensor, digits("test"))
    counts = spike_counts(network, trains.float())
    right = int((counts.argmax(1) == labels).sum())
    print(f"snnTorch: {right / len(labels):.1%} right, with {int(counts.sum()):,} output spikes")
    utils.reset(network)
    nir.write(path, export_to_nir(network, torch.zeros(1, 64), ignore_dims=[0]))


if __name__ == "__main__":
    main(sys.argv[1] if len(sys.argv) > 1 else "digits.nir")
