"""The snapshot file: a container of a backend's arrays and the input that is still to come."""

from collections.abc import Mapping

import numpy as np

from spikeloom.core.errors import UnsupportedError
from spikeloom.core.machines.inbox import EMPTY_INBOX
from spikeloom.core.machines.snapshot import Origin, Snapshot
from spikeloom.core.support.arguments import MAX_NEURONS, MAX_SEED, whole_number
from spikeloom.core.support.disk import PathLike, checked_path, replacing
from spikeloom.files._container import Container, Kind, can_hold, read_container, write_container

_SNAPSHOT = Kind("snapshot", b"\x89SNAP\r\n\x1a", 1)
_INPUT = {"spikes": ("ticks", "neurons"), "currents": ("ticks", "neurons", "values")}


def save_snapshot(snapshot: Snapshot, path: PathLike) -> None:
    state = snapshot._state
    if not isinstance(state, Mapping) or not all(map(can_hold, state.values())):
        raise UnsupportedError(
            f"The snapshots of {snapshot._origin.target} cannot be saved, since they are not a "
            "dict of arrays of int64, int32, uint8 or float64. Keep this one in memory."
        )
    arrays = {f"state/{name}": values.reshape(-1) for name, values in state.items()}
    arrays |= {f"set/{name}": values for name, values in snapshot._changes.items()}
    for kind in _INPUT:
        arrays |= {f"{kind}/{k}": v for k, v in getattr(snapshot._inbox, kind)._asdict().items()}
    fields = {
        "tick": snapshot.tick,
        **snapshot._origin._asdict(),
        "state": {name: values.shape for name, values in state.items()},
        "set": list(snapshot._changes),
    }
    with replacing(path) as temporary, temporary.open("wb") as file:
        write_container(file, _SNAPSHOT, fields, arrays)


def load_snapshot(path: PathLike) -> Snapshot:
    """Read a snapshot that `save` wrote, for `Machine.restore`."""
    return read_container(checked_path(path), _SNAPSHOT, _read)


def _read(file: Container) -> Snapshot:
    fields = file.fields
    tick = whole_number(fields["tick"], "the tick")
    seed = whole_number(fields["seed"], "the seed", 0, MAX_SEED)
    origin = Origin(str(fields["target"]), seed, fields["circuit"], fields.get("settings"))
    state = {
        name: file.read(f"state/{name}").reshape(shape) for name, shape in fields["state"].items()
    }
    changes = {name: file.read(f"set/{name}").astype(np.float64) for name in fields["set"]}
    (ticks, neurons), (at, to, values) = (
        [file.read(f"{kind}/{column}") for column in columns] for kind, columns in _INPUT.items()
    )
    inbox = EMPTY_INBOX.adding((ticks, neurons), (at, to, values), tick, MAX_NEURONS)
    return Snapshot(tick, origin, state, inbox, changes)
