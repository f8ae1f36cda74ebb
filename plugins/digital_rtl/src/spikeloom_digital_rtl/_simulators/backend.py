"""A circuit loaded on the Verilog, which it reaches only through the chip's port."""

import numpy as np

import spikeloom as sl
from spikeloom_digital_rtl import _port as port
from spikeloom_digital_rtl._arrays import Array, Ints
from spikeloom_digital_rtl._backend import Amounts, ChipBackend
from spikeloom_digital_rtl._compiler import words
from spikeloom_digital_rtl._compiler.design import Design
from spikeloom_digital_rtl._model.kernel import all_rest
from spikeloom_digital_rtl._port import Image, Memory, Operation
from spikeloom_digital_rtl._simulators.programs import Simulation, build

_READS_AT_ONCE = 400  # Their replies fit the smallest pipe.
_NO_DATA = np.zeros((1, 1), np.uint32)


class VerilogBackend(ChipBackend):
    _spike_counts: Ints
    _last_arrival: int
    _fresh: bool
    _status: Array | None  # As it was read, unless the chip has changed since.
    _counters: dict[str, int]  # As of the last run, since any thread may ask for them.

    def __init__(self, design: Design, simulator: str) -> None:
        super().__init__(design)
        self._simulator, self._build = simulator, build(simulator, design.parameters)
        placed = design.placed
        self._neuron_at = np.zeros((placed.cores, design.hardware.neurons), np.int64)
        self._neuron_at[placed.core, placed.slot] = np.arange(placed.neurons)
        self._longest_delay = np.zeros(placed.neurons, np.int64)
        np.maximum.at(self._longest_delay, placed.routes.source, placed.routes.delay)
        self._start()

    def run(self, job: sl.Job, currents: Amounts) -> sl.Spikes:
        try:
            return self._run(job, currents)
        finally:
            if self._simulation.ready:
                self._update_counters()

    def _run(self, job: sl.Job, currents: Amounts) -> sl.Spikes:
        design, parts = self.design, []
        wanted = np.zeros(design.placed.somas, bool)
        wanted[slice(None) if job.record is None else job.record] = True
        forced = port.destinations(design, words.TO_FORCE, job.spikes.neurons)
        charged = port.destinations(design, words.TO_CURRENT, currents[1])
        amounts = words.amount_layout(design.hardware.bits).pack({"amount": currents[2]})
        for tick in range(self.tick, self.tick + job.ticks):
            now, also = (
                slice(*t.searchsorted([tick, tick + 1])) for t in (job.spikes[0], currents[0])
            )
            nothing = _NO_DATA.repeat(len(forced[now]), axis=0)
            self._fresh, self._status = False, None
            given = self._exchange(
                port.commands(Operation.SEND, 0, forced[now], nothing),
                port.commands(Operation.SEND, 0, charged[also], amounts[also]),
                port.commands(Operation.TICK, 0, 0, _NO_DATA),
            )
            fired = np.sort(self._neuron_at[given >> 16, given & 0xFFFF])
            self._spike_counts[fired] += 1
            last = tick + int(self._longest_delay[fired].max(initial=0))
            self.tick, self._last_arrival = tick + 1, max(self._last_arrival, last)
            if (recorded := fired[wanted[fired]]).size:
                parts.append(sl.Spikes(np.full(len(recorded), tick), recorded))
            if job.progress:
                job.progress(self.tick)
        return sl.Spikes.joined(parts)

    def quiet(self) -> bool:
        bits = self.design.hardware.bits
        arrived = self._last_arrival < self.tick
        return arrived and all_rest(bits, self._configuration, self.read_status())

    def read_status(self) -> Array:
        if self._status is None:
            layout = words.status_layout(self.design.hardware.bits)
            self._status = self._read(Memory.STATUS, port.neuron_places(self.design), layout)
        return self._status

    def read_weights(self, synapses: Ints) -> Ints:
        layout = words.synapse_layout(self.design.hardware.bits)
        places = port.synapse_places(self.design)[synapses]
        return np.ascontiguousarray(self._read(Memory.WEIGHTS, places, layout)["weight"])

    def read_counters(self) -> dict[str, int]:
        return self._counters

    def twin(self) -> "VerilogBackend":
        return VerilogBackend(self.design, self._simulator)

    def _write(self, neurons: Ints, status: Array) -> None:
        self._fresh, self._status = False, None
        self._load(
            port.configuration_image(self.design, neurons, self._configuration[neurons]),
            port.status_image(self.design, neurons, status),
        )

    def _restart(self) -> None:
        if not self._fresh:
            self._simulation.close()
            self._start()

    def _fired(self) -> Ints:
        return self._spike_counts

    def _start(self) -> None:
        self._simulation, self._fresh = Simulation(self._build), False
        self.tick, self._last_arrival = 0, -1
        self._spike_counts = np.zeros(self.design.placed.somas, np.int64)
        self._status = None
        self._load(*port.images(self.design))
        self._update_counters()
        self._fresh = True

    def _update_counters(self) -> None:
        places = port.core_places(self.design)
        cores = self._read(Memory.REGISTERS, places, words.READ_REGISTERS)
        chip = self._read(Memory.COUNTERS, places[:1], words.COUNTERS)
        cycles = {name: int(chip[name][0]) for name in words.COUNTERS.widths}
        self._counters = cycles | {"saturations": int(cores.view(np.int64).sum())}

    def _load(self, *images: Image) -> None:
        self._exchange(*(port.commands(Operation.WRITE, *image[:3]) for image in images))

    def _read(self, memory: Memory, places: Ints, layout: words.Layout) -> Array:
        parts = np.tile(np.arange(layout.parts), len(places))[:, None]
        reads = port.commands(Operation.READ, memory, places.repeat(layout.parts), parts)
        batches = np.split(reads, range(_READS_AT_ONCE, len(reads), _READS_AT_ONCE))
        replies = np.concatenate([self._exchange(batch) for batch in batches])
        return layout.unpack(replies.reshape(-1, layout.parts))

    def _exchange(self, *commands: Array) -> Ints:
        high, low = np.concatenate(commands).T
        fresh, self._fresh = self._fresh, False  # An exchange that is cut off needs a restart.
        replies = self._simulation.exchange(port.hex_lines((high, 48), (low, 32), separator=""))
        self._fresh = fresh
        return np.array(replies, np.int64)
