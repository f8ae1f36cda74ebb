"""Writes a network as a Brian2 C++ standalone project, in float64 with Brian2's own flags."""

import os
import subprocess
import tempfile
from pathlib import Path
from typing import Any

import brian2
import numpy as np
from numpy.typing import NDArray

from benchmarks.network import Network, Part

TICK = brian2.ms


def compile_project(network: Network, directory: Path, tuned: bool) -> None:
    """Generate and compile the project. Part k has the monitors `part{k}` and `sources{k}`.

    Unless `tuned`, the synapses are handed over as they come, which is what most users do.
    """
    brian2.set_device("cpp_standalone", build_on_run=False)
    brian2.prefs.devices.cpp_standalone.extra_make_args_unix = [f"-j{os.cpu_count()}"]
    brian2.defaultclock.dt = TICK
    model = brian2.Network()
    for index, part in enumerate(network.parts):
        group = _group(part)
        model.add(group, brian2.SpikeMonitor(group, name=f"part{index}"))
        if part.sources:
            sources = brian2.PoissonGroup(part.sources, -np.expm1(-part.rate) / TICK)
            model.add(sources, brian2.SpikeMonitor(sources, name=f"sources{index}"))
        driving, learning = part.pre < part.sources, (part.weight > 0) & bool(part.stdp)
        for kind in filter(np.any, (driving, learning, ~driving & ~learning)):
            rows = np.flatnonzero(kind)
            for chosen in _arrangement(part, rows) if tuned else [rows]:
                model.add(_synapses(part, sources if kind is driving else group, group, chosen))
        if part.forced.size:
            model.add(_stimulus(part, group))
    model.run(network.ticks * TICK, namespace={})
    with tempfile.TemporaryDirectory() as scratch:
        _precompile_headers(Path(scratch))
        brian2.device.build(str(directory), run=False, with_output=False)


def _precompile_headers(folder: Path) -> None:
    """Parsing the standard library again for each of dozens of files is most of a build."""
    header = folder / "standard.h"
    names = ["algorithm", "cmath", "fstream", "iostream", "random", "set", "vector"]
    header.write_text("".join(f"#include <{name}>\n" for name in names))
    flags = brian2.prefs.codegen.cpp.extra_compile_args_gcc
    subprocess.run([os.environ.get("CXX", "g++"), *flags, "-xc++-header", header], check=True)
    brian2.device.extra_compile_args.extend(["-include", str(header)])


def _group(part: Part) -> Any:
    """The bias moves into the threshold and the leak, which leaves one multiply-add a tick."""
    lif = part.lif_after_sources()
    terms = {"level": lif["threshold"] - lif["bias"], "rest": lif["reset"]}
    moves = np.any(lif["decay"]) or np.any(lif["bias"])
    if moves:
        terms |= {"kept": 1 - lif["decay"], "drift": lif["bias"] * (1 - lif["decay"])}
    # What all neurons share is compiled in as a literal.
    arrays = {name: value for name, value in terms.items() if np.ndim(value)}
    group = brian2.NeuronGroup(
        part.size - part.sources,
        "v : 1" + "".join(f"\n{name} : 1 (constant)" for name in arrays),
        threshold="v > level",
        reset="v = rest",
        namespace={name: terms[name] for name in terms.keys() - arrays.keys()},
    )
    group.set_states({"v": lif["potential"], **arrays})
    if moves:
        group.run_regularly("v = kept * v + drift", when="after_thresholds")
    return group


def _arrangement(part: Part, rows: NDArray[np.intp]) -> list[NDArray[np.intp]]:
    """Choose the synapses of each `Synapses` object so that those due together are adjacent."""
    pre, delay = part.pre[rows], part.delay[rows]
    delays = np.unique(delay)
    # An object for each delay is fastest by far, if a spike has many synapses in each.
    if rows.size >= 12 * delays.size * np.unique(pre).size:
        return [rows[delay == each] for each in delays]
    return [rows[np.lexsort((delay, pre))]]


def _synapses(part: Part, source: Any, group: Any, chosen: NDArray[np.intp]) -> Any:
    """Weights land after the resets of the tick before they are due."""
    weight, delay = part.weight[chosen], part.delay[chosen]
    lag = (delay - 1) * TICK
    options: dict[str, Any] = {"on_pre": "v_post += w"}
    columns = {}
    if part.stdp and weight[0] > 0:
        options, columns["w"] = _stdp(**part.stdp), weight
    elif np.ptp(weight):
        options["model"], columns["w"] = "w : 1 (constant)", weight
    else:
        options["namespace"] = {"w": weight[0]}
    if np.ptp(delay):
        columns["delay"] = lag
    else:
        options["delay"] = lag[0]
    synapses = brian2.Synapses(source, group, **options)
    synapses.pre.when = "after_resets"
    first = part.sources if source is group else 0
    synapses.connect(i=part.pre[chosen] - first, j=part.post[chosen] - part.sources)
    for name, values in columns.items():
        setattr(synapses, name, values)
    return synapses


def _stdp(
    potentiation: float, depression: float, pre_tau: float, post_tau: float, low: float, high: float
) -> dict[str, Any]:
    """Event-driven traces. A spike lands a tick early here, for which the steps make up."""
    bounds = f"{low}, {high}"
    return {
        "model": f"""w : 1
            dx/dt = -x / ({pre_tau} * ms) : 1 (event-driven)
            dy/dt = -y / ({post_tau} * ms) : 1 (event-driven)""",
        "on_pre": f"""v_post += w
            w = clip(w - y, {bounds})
            x += {potentiation * np.exp(1 / pre_tau)}""",
        "on_post": f"""w = clip(w + x, {bounds})
            y += {depression * np.exp(-1 / post_tau)}""",
    }


def _stimulus(part: Part, group: Any) -> list[Any]:
    """A generator that lifts each forced neuron over its threshold just before the test."""
    at, neurons = part.forced
    ids = np.arange(neurons.max() + 1)
    generator = brian2.SpikeGeneratorGroup(ids.size, neurons, at * TICK, when="start")
    lift = brian2.Synapses(generator, group, on_pre="v_post = 1e9")
    lift.pre.when = "before_thresholds"
    lift.connect(i=ids, j=ids)
    return [generator, lift]
