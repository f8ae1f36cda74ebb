"""How well each memristive sparse coder stands badly written cells, as a resumable sweep.

Usage: python examples/sparse_coding_sweep.py [--executor dask]
       mpiexec -n 4 python examples/sparse_coding_sweep.py --executor mpi

Each coder learns patches of a photograph at each write variation. More seeds are run until the
mean error is known to a tolerance. Stop it at any time: the same command carries on.
"""

import argparse
import statistics
from typing import Any

from spikeloom_cluster import emit, rank, sweep

MOST_SEEDS = 12


def experiment(coder: str, write_variation: float, data: str, samples: int, seed: int) -> Any:
    from spikeloom_memristor import run_experiment

    return run_experiment(
        data, coder, atoms=16, samples=samples, seed=seed, write_variation=write_variation
    )


def mean_error(rows: list[dict[str, Any]], tolerance: float) -> dict[str, float]:
    errors = [row["nrmse"] for row in rows]
    doubt = statistics.stdev(errors) / len(errors) ** 0.5
    if doubt > tolerance and len(rows) < MOST_SEEDS:
        emit(seed=len(rows))
        emit(seed=len(rows) + 1)
    return {"seeds": len(rows), "nrmse": statistics.mean(errors), "standard_error": doubt}


def main() -> None:
    from matplotlib.cbook import get_sample_data

    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", nargs="?", help="a photograph, an .npz file or MNIST's folder")
    parser.add_argument("--executor", choices=["processes", "mpi", "dask"], default="processes")
    parser.add_argument("--workers", type=int)
    parser.add_argument("--samples", type=int, default=200, help="patches to learn from")
    parser.add_argument("--tolerance", type=float, default=0.002)
    parser.add_argument("--folder", default="runs")
    arguments = parser.parse_args()
    tolerance = arguments.tolerance
    table = sweep(
        experiment,
        {
            "coder": ["lca", "slca", "sslca"],
            "write_variation": [0.0, 0.3],
            "data": arguments.data or get_sample_data("grace_hopper.jpg", asfileobj=False),
            "samples": arguments.samples,
        },
        seeds=2,
        reduce=lambda rows: mean_error(rows, tolerance),
        by=["coder", "write_variation"],
        executor=arguments.executor,
        workers=arguments.workers,
        folder=arguments.folder,
        message="Sparse coders against write variation",
    )
    if rank() == 0:
        print(table.reduced)


if __name__ == "__main__":
    main()
