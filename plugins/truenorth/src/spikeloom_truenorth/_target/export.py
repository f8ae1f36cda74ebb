"""A compiled circuit as RANC's files, with a key to their output."""

import json

import numpy as np

import spikeloom as sl
from spikeloom_truenorth._arrays import Ints
from spikeloom_truenorth._chip.limits import MAX_THRESHOLD, MAX_WEIGHT
from spikeloom_truenorth._compiler.compilation import Compilation, compile_circuit
from spikeloom_truenorth._compiler.shadow import Options, Pins
from spikeloom_truenorth._ranc import writing
from spikeloom_truenorth._ranc.network import RancNetwork
from spikeloom_truenorth._target.host import Host

_KEY_VERSION = 1


def export(
    circuit: sl.Circuit, options: Options, compilation: Compilation, job: sl.Job | None
) -> dict[str, str]:
    _require_features(circuit, compilation)
    writing.require_room(len(compilation.chip), 0)
    forced = job.spikes if job else sl.Spikes(*np.empty((2, 0), np.int64))
    if job and (compilation.axons[forced.neurons] < 0).any():
        compilation, forced = _with_pins(circuit, options, compilation, job)
        _require_features(circuit, compilation)
    packets = sl.Spikes(*compilation._image.packets(forced))
    writing.require_room(len(compilation.chip), int(packets.ticks.max(initial=0)))
    shadow = compilation.shadow
    first_lines = shadow.chip_tick(0) + compilation._flat.output_latency + 1
    key = {
        "version": _KEY_VERSION,
        "lines_a_tick": shadow.frame,
        "ticks": int(first_lines.max(initial=0)) + (job.ticks - 1) * shadow.frame + 1
        if job
        else None,
        "neurons": shadow._outputs.tolist(),
        "first_lines": first_lines.tolist(),
    }
    files = writing.ranc_files(RancNetwork(compilation.chip, packets, len(first_lines)))
    return {**files, "outputs.json": json.dumps(key) + "\n"}


def _require_features(circuit: sl.Circuit, compilation: Compilation) -> None:
    lacks = []
    for feature, users in writing.lacking(compilation.chip).items():
        user = circuit.describe(int(compilation.origins[users][0]))
        lacks.append(f"{feature}, which {user} needs")
    if lacks:
        raise sl.UnsupportedError(
            f"RANC lacks {'; and '.join(lacks)}. Run this circuit with --target truenorth instead, "
            "or export one of lif neurons with a decay of 0 or 1 and p=1."
        )


def _with_pins(
    circuit: sl.Circuit, options: Options, compilation: Compilation, job: sl.Job
) -> tuple[Compilation, sl.Spikes]:
    """RANC's host cannot write a potential, so give the forced neurons strong enough inputs.

    A pin fires one tick before its neuron. How strong it must be shows only in the run.
    """
    ticks, neurons = job.spikes
    inner = compilation.axons[neurons] < 0
    pinned, pin = np.unique(neurons[inner], return_inverse=True)
    expected, beyond = _all_spikes(compilation, job.ticks, job.spikes), 0
    while beyond <= 2 * MAX_THRESHOLD:
        compiled = compile_circuit(circuit, options, Pins(pinned, beyond))
        if isinstance(compiled, sl.Fit):
            break
        senders = neurons.copy()
        senders[inner] = compiled.shadow._pins[pin]
        order = np.argsort(ticks - inner, kind="stable")
        forced = sl.Spikes((ticks - inner)[order], senders[order])
        if np.array_equal(_all_spikes(compiled, job.ticks, forced), expected):
            return compiled, forced
        beyond = 4 * beyond or MAX_WEIGHT
    raise sl.UnsupportedError(
        f"RANC lacks a way to force a spike, and no input can stand in for that here. Force only "
        f"neurons that have no synapses into them, unlike {circuit.describe(int(pinned[0]))}."
    )


def _all_spikes(compilation: Compilation, ticks: int, forced: sl.Spikes) -> Ints:
    pieces = [np.array(piece) for piece in Host(compilation._image).pieces(ticks, forced)]
    return np.array(sl.Spikes.sorted(*np.concatenate(pieces, axis=1)))
