"""Makes the Verilog, the images, and a bench that expects the model's results."""

import io
from pathlib import Path

import numpy as np

import spikeloom as sl
from spikeloom.files import write_table
from spikeloom_digital_rtl import _port as port
from spikeloom_digital_rtl._compiler import words
from spikeloom_digital_rtl._compiler.design import Design
from spikeloom_digital_rtl._model.backend import ModelBackend
from spikeloom_digital_rtl._sources import chip_sources, with_parameters

_HERE = Path(__file__).parent
_DEFAULT_TICKS, _DEFAULT_SPIKES = 16, 16
_MOST_TICKS = 2**31 - 1  # The bench counts them in an integer.
_NO_MORE_SPIKES = b"f" * 16 + b"\n"


def files(design: Design, job: sl.Job | None) -> dict[str, str | bytes]:
    job = job or _default_job(design)
    if job.ticks > _MOST_TICKS:
        raise sl.CapacityError(f"A bench runs at most {_MOST_TICKS:,} ticks. Ask for fewer.")
    bench = with_parameters(_template("testbench.v"), {**design.parameters, "TICKS": job.ticks})
    forced = port.destinations(design, words.TO_FORCE, job.spikes.neurons)
    images = {
        f"{image.memory.name.lower()}.hex": port.hex_lines(
            (image.places, 40), (image.parts, image.bits)
        )
        for image in port.images(design)
    }
    return {
        "README.md": _readme(design, job.ticks),
        "Makefile": _template("Makefile.in"),
        **chip_sources(design.parameters),
        "testbench.v": bench,
        **images,
        "stimulus.hex": port.hex_lines((job.spikes.ticks, 32), (forced, 40)),
        **_expected(design, job),
        "neurons.csv": _neurons(design),
    }


def _default_job(design: Design) -> sl.Job:
    """Force a few of the inputs to fire, or else a few of all neurons, in the first half."""
    circuit = design.circuit
    ports = [terminal.neurons for terminal in circuit.inputs.values()]
    neurons = np.concatenate(ports) if ports else np.arange(circuit.neuron_count)
    turns = np.arange(_DEFAULT_SPIKES if len(neurons) else 0)
    ticks = turns * _DEFAULT_TICKS // (2 * _DEFAULT_SPIKES)
    chosen = neurons[turns * len(neurons) // _DEFAULT_SPIKES]
    return sl.Job(_DEFAULT_TICKS, sl.Spikes.sorted(ticks, chosen))


def _expected(design: Design, job: sl.Job) -> dict[str, bytes]:
    model, placed, none = ModelBackend(design), design.placed, np.empty(0, np.int64)
    ticks, neurons = model.run(job._replace(record=None), (none, none, none))
    senders = placed.core[neurons] << 16 | placed.slot[neurons]
    status = port.status_image(design, np.arange(placed.neurons), model.read_status())
    weights = port.weight_image(design, model.read_weights(np.arange(len(design.weights))))
    counters = {name: np.array([count]) for name, count in model.read_counters().items()}
    counts = np.vstack([words.COUNTERS.pack(counters), words.READ_REGISTERS.pack(model.registers)])
    if counters["saturations"][0]:
        sl.warn(model.saturation_warning, sl.ApproximationWarning)
    if placed.neurons and not len(ticks):
        sl.warn(
            "No neuron fires in the bench's run, so its PASS says little. Give it input spikes."
        )
    spikes = port.hex_lines((np.sort(ticks << 32 | senders), 64))
    return {
        "expected_spikes.hex": spikes + _NO_MORE_SPIKES,
        "expected_status.hex": port.hex_lines((status.parts, status.bits)),
        "expected_weights.hex": port.hex_lines((weights.parts, weights.bits)),
        "expected_counters.hex": port.hex_lines((counts, words.COUNTERS.bits)),
    }


def _neurons(design: Design) -> str:
    """Users' names appear in this table, and in no file that a tool runs."""
    neurons, placed, text = design.circuit.neurons, design.placed, io.StringIO()
    count = len(neurons)
    columns = {
        "neuron": range(count),
        "core": placed.core[:count].tolist(),
        "slot": placed.slot[:count].tolist(),
        "fraction_bits": design.fraction.tolist(),
        "brick": np.array(neurons.brick.values, object)[neurons.brick.index],
        "name": [None] * count if neurons.names is None else neurons.names,
    }
    write_table(text, columns, zip(*columns.values(), strict=True))
    return text.getvalue().encode(errors="backslashreplace").decode()


def _readme(design: Design, ticks: int) -> str:
    circuit = design.circuit
    return _template("README.md.in").format(
        neurons=circuit.neuron_count,
        synapses=circuit.synapse_count,
        cores=design.placed.cores,
        bits=design.hardware.bits,
        ticks=ticks,
        seed=design.seed,
        policies=" It leaves out the circuit's policies." if circuit.policies else "",
    )


def _template(name: str) -> str:
    return (_HERE / name).read_text("utf-8")
