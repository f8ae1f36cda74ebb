"""Seeded pipelines and clusters, with the sizes of the dissertation's Table I."""

import numpy as np

from spikeloom_cluster import Configuration, Server

# The stages and the servers of each row.
SIZES = [
    (10, 12), (13, 10), (16, 13), (17, 15), (24, 25), (25, 20), (30, 27), (33, 29), (6, 9),
    (8, 12), (9, 18), (10, 15), (12, 13), (15, 18), (16, 27), (18, 20), (20, 23), (21, 25),
    (22, 23), (29, 29),
]  # fmt: skip
# Each kind's threads, bandwidth, accelerators, and the speed of a thread.
KINDS = {"small": (8, 25, 0, 0.8), "large": (24, 60, 0, 1.0), "gpu": (12, 40, 2, 0.9)}


def cluster(stages: int, servers: int, seed: int) -> tuple[list[Configuration], list[Server]]:
    """Stages scale by Amdahl's law and take bandwidth with their rate. A third can use a card."""
    random, configurations = np.random.default_rng(seed), []
    for at in range(stages):
        name, alone = f"stage{at}", random.uniform(0.08, 0.3)
        serial, traffic = random.uniform(0.02, 0.2), random.uniform(1, 4) / alone
        for threads in sorted(random.choice([2, 3, 4, 6, 8, 12], 3, replace=False).tolist()):
            for kind, (*_, speed) in KINDS.items():
                rate = alone * speed * random.uniform(0.9, 1.1) / (serial + (1 - serial) / threads)
                configurations.append(
                    Configuration(name, rate, threads=threads, bandwidth=rate * traffic, kind=kind)
                )
        if random.random() < 1 / 3:
            rate, bandwidth = alone * random.uniform(4, 10), random.uniform(4, 12)
            configurations.append(
                Configuration(
                    name, rate, threads=2, bandwidth=bandwidth, accelerators=1, kind="gpu"
                )
            )
    kinds = [*KINDS, *random.choice(list(KINDS), servers).tolist()][:servers]
    return configurations, [
        Server(f"node{at}", KINDS[k][0], bandwidth=KINDS[k][1], accelerators=KINDS[k][2], kind=k)
        for at, k in enumerate(kinds)
    ]
