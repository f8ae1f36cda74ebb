"""The function `view`."""

import os
from collections.abc import Callable
from pathlib import Path

from numpy.typing import ArrayLike

import spikeloom as sl
from spikeloom.arguments import whole_number
from spikeloom.files import replacing, require_writable
from spikeloom_workbench._view.document import document
from spikeloom_workbench._view.excerpt import Excerpt
from spikeloom_workbench._view.replay import MOST_TICKS, Replay


def view(
    circuit: sl.Circuit | sl.Program | sl.Result,
    path: str | os.PathLike[str],
    *,
    run: sl.Run | sl.Result | sl.Spikes | None = None,
    ticks: int | None = None,
    spikes: tuple[ArrayLike, ArrayLike] | None = None,
    target: str | sl.Target = "reference",
    seed: int = 0,
    threads: int = 1,
    title: str | None = None,
    progress: Callable[[int], None] | None = None,
) -> list[str]:
    """Write one HTML file that shows a circuit in 3-D, and return sentences on what it leaves out.

    The page replays a finished `run`, or else a new one of `ticks` ticks with the input `spikes`.
    A Result brings both its circuit and its run; make it with `record=True` to see every spike.

    >>> circuit = sl.Circuit()
    >>> ring = circuit.add("lif", 20, threshold=0.5)
    >>> circuit.connect(ring, (ring + 1) % 20, delay=2)
    >>> view(circuit, "ring.html", ticks=100, spikes=([0], [0]))
    []
    """
    if isinstance(circuit, sl.Result):
        run, circuit = circuit if run is None and ticks is None else run, circuit.circuit
    elif isinstance(circuit, sl.Program):
        circuit = circuit.link(target=target)
    _check(circuit, path, run, ticks, spikes)
    require_writable(path)
    excerpt = Excerpt.of(circuit)
    replay = None if run is None else Replay.of(run, excerpt)
    if ticks is not None:
        machine = sl.compile(circuit, target, seed=seed, threads=threads)
        replay = Replay.record(machine, int(ticks), spikes, excerpt, progress)
    notes = excerpt.notes() + (replay.notes() if replay else [])
    text = document(Path(path).stem if title is None else str(title), excerpt, replay, notes)
    with replacing(path) as temporary:
        temporary.write_bytes(text.encode("utf-8", "replace"))
    return notes


def _check(circuit: object, path: object, run: object, ticks: object, spikes: object) -> None:
    if not isinstance(circuit, sl.Circuit):
        raise sl.InputError(f"view takes a Circuit, a Program or a Result, not {circuit!r:.60}.")
    if not circuit.neuron_count:
        raise sl.InputError("The circuit has no neurons, so there is nothing to show.")
    suffix = Path(path).suffix.lower() if isinstance(path, str | os.PathLike) else ""
    if suffix not in (".html", ".htm"):
        raise sl.InputError(f"Cannot write a view to {path}. Give a name that ends in .html.")
    if ticks is None:
        if spikes is not None:
            raise sl.InputError("spikes is the input of a new run. Give its length with ticks.")
    elif run is not None:
        raise sl.InputError("Give either a finished run or the ticks of a new one, not both.")
    else:
        whole_number(ticks, "ticks", 1, MOST_TICKS)
