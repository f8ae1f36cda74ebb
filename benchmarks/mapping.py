"""The mapper beside ELPC, the dissertation's heuristic and the optimum, on 20 seeded clusters.

Usage: python -m benchmarks.mapping [ROW ...] [--seconds 20] [--seed 0]

Where the solver runs out of time, the mapper is held against its bound, which no plan can pass.
"""

import argparse
import statistics
import time

import spikeloom as sl
from benchmarks.clusters import SIZES, cluster
from benchmarks.report import markdown, progress
from spikeloom_cluster import map_pipeline


def measure(stages: int, servers: int, seed: int, seconds: float) -> dict[str, float]:
    case, found = cluster(stages, servers, seed), {}
    for method in ("elpc", "slack", "optimal", "search"):
        start = time.process_time()
        try:
            plan = map_pipeline(*case, method=method, seconds=seconds)
        except sl.CapacityError:
            found[method] = 0.0
            continue
        found |= {method: plan.throughput or 0.0, "seconds": time.process_time() - start}
        if method == "optimal":
            found["bound"] = plan.bound or 0.0
    return found


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("rows", type=int, nargs="*", metavar="ROW", help="1 to 20; default: all")
    parser.add_argument("--seconds", type=float, default=20, help="for the solver, each cluster")
    parser.add_argument("--seed", type=int, default=0, help="of the first cluster")
    arguments = parser.parse_args()
    results, rows = [], []
    for at in arguments.rows or range(1, len(SIZES) + 1):
        (stages, servers), seed = SIZES[at - 1], arguments.seed + at - 1
        progress(f"{stages} stages on {servers} servers")
        results.append(found := measure(stages, servers, seed, arguments.seconds))
        row = {"stages": str(stages), "servers": str(servers)}
        for name in ("elpc", "slack", "search", "optimal", "bound"):
            row[name] = f"{found[name]:.3f}" if found[name] else "none"
        row["search / bound"] = f"{found['search'] / found['bound']:.1%}"
        rows.append(row | {"search, CPU s": f"{found['seconds']:.1f}"})
    print(markdown(rows, 0), end="\n\n")
    for method in ("elpc", "slack", "search", "optimal"):
        if not (shares := [each[method] / each["bound"] for each in results if each[method]]):
            continue
        print(
            f"{method}: {len(shares)} mapped, at {statistics.mean(shares):.1%} of the bound on "
            f"average and {min(shares):.1%} at worst"
        )


if __name__ == "__main__":
    main()
