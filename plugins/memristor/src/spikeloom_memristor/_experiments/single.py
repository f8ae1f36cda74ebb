"""One experiment as one function, for scripts and sweeps."""

import os
from collections.abc import Sequence
from dataclasses import fields, replace
from pathlib import Path
from typing import Any

import spikeloom as sl
from spikeloom.arguments import (
    flag,
    whole_number,
)
from spikeloom_memristor._arrays.faults import Faults, checked_faults
from spikeloom_memristor._coders.dictionary import MOST_ATOMS
from spikeloom_memristor._experiments.datasets import read_samples
from spikeloom_memristor._experiments.measuring import costs, new_coder, quality

_FAULTS = tuple(field.name for field in fields(Faults))
_SET_HERE = {"n_components", "random_state", "max_value"}


def run_experiment(
    data: str | os.PathLike[str] | Sequence[str | os.PathLike[str]],
    coder: str = "lca",
    *,
    atoms: int = 50,
    samples: int = 50_000,
    offline: bool = False,
    seed: int = 0,
    **parameters: Any,
) -> dict[str, float]:
    """Train one coder on at most `samples` of the data, and return its figures on the test part.

    `data` names an .npz file of "train" and "test", a folder of MNIST's files, or photographs.
    `coder` is "lca", "slca", "sslca" or "inhibited". `parameters` are the coder's own, or fields
    of Faults. With `offline`, it learns on an ideal array and is then written to the faulty one.

    The figures are "nrmse", "activity", "silent", "accuracy" if the data has labels, and estimates
    of the crossbar's "watts" and of its "joules" for a sample. One seed gives the same figures.
    """
    atoms, seed = (
        whole_number(atoms, "atoms", 1, MOST_ATOMS),
        whole_number(seed, "seed", 0, 2**64 - 1),
    )
    made = new_coder(coder, atoms, seed, verbose=False)
    known = [*(made.get_params().keys() - _SET_HERE), *_FAULTS]
    for name in parameters.keys() - known:
        raise sl.unknown_name(f"{coder} parameter", name, sorted(known))
    each_fault = {name: parameters.pop(name) for name in _FAULTS if name in parameters}
    faults = replace(checked_faults(parameters.pop("faults", None)), **each_fault)
    made.set_params(**parameters)
    parts = read_samples(_paths(data), whole_number(samples, "samples", 1, 10**9))
    if flag(offline, "offline"):
        made.set_params(dict_init=made.fit(parts.train).components_, passes=0)
    made.set_params(faults=faults).fit(parts.train)

    figures = quality(made, parts)._asdict()
    if parts.train_labels is None:
        del figures["accuracy"]
    return figures | dict(zip(("watts", "joules"), costs(made, parts), strict=True))


def _paths(data: object) -> list[Path]:
    listed: list[Any] = list(data) if isinstance(data, list | tuple) else [data]
    if not listed or not all(isinstance(each, str | os.PathLike) for each in listed):
        raise sl.InputError(
            f"data must be a path or a list of paths, not {type(data).__name__} {data!r:.40}. "
            "Save arrays with numpy.savez(path, train=..., test=...)."
        )
    return [Path(each) for each in listed]
