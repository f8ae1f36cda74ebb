"""The fields of the words in a core's memories, highest first, as the Verilog unpacks them."""

from collections.abc import Mapping
from functools import cache

import numpy as np

from spikeloom_digital_rtl._arrays import Array, Bools


class Layout:
    """`widths` has each field's bits, negative for a signed field."""

    def __init__(self, **widths: int) -> None:
        self.widths: Mapping[str, int] = widths
        self.bits = sum(map(abs, widths.values()))
        self.dtype = np.dtype([(name, np.int64) for name in widths])

    def holds(self, name: str, values: Array) -> Bools:
        width = self.widths[name]
        low = -(1 << (-width - 1)) if width < 0 else 0
        return (values >= low) & (values < low + (1 << abs(width)))

    def pack(self, rows: Array | Mapping[str, Array]) -> Array:
        """Return a row of 32-bit parts for each word, the lowest part first."""
        count = len(rows[next(iter(self.widths))])
        parts, place = np.zeros((count, self.bits // 32 + 3), np.uint32), self.bits
        for name, width in self.widths.items():
            place -= abs(width)
            values = rows[name].astype(np.uint64) & np.uint64((1 << abs(width)) - 1)
            part, shift = divmod(place, 32)
            parts[:, part] |= (values << np.uint64(shift)).astype(np.uint32)
            above = values >> np.uint64(32 - shift)
            parts[:, part + 1] |= above.astype(np.uint32)
            parts[:, part + 2] |= (above >> np.uint64(32)).astype(np.uint32)
        return parts[:, : self.parts]

    def unpack(self, parts: Array) -> Array:
        rows, place = np.zeros(len(parts), self.dtype), self.bits
        wide = np.pad(parts, ((0, 0), (0, 2))).astype(np.uint64)
        for name, width in self.widths.items():
            place -= abs(width)
            part, shift = divmod(place, 32)
            above = wide[:, part + 1] | wide[:, part + 2] << np.uint64(32)
            values = wide[:, part] >> np.uint64(shift) | above << np.uint64(32 - shift)
            values = values << np.uint64(64 - abs(width))
            rows[name] = (values.view(np.int64) if width < 0 else values) >> (64 - abs(width))
        return rows

    @property
    def parts(self) -> int:
        return -(-self.bits // 32)


@cache
def configuration_layout(bits: int, route_bits: int = 24) -> Layout:
    return Layout(
        route_count=route_bits,
        first_route=route_bits,
        learns=1,
        punish=1,
        learn_gain=-24,
        window=16,
        log_rate=-24,
        rate=bits + 16,
        low=-(bits + 1),
        high=-(bits + 1),
        plain=1,
        rated=1,
        exponential=1,
        subtracts=1,
        floored=1,
        learns_bias=1,
        keep=17,
        chance=17,
        refractory=16,
        threshold=-(bits + 16),
        floor=-bits,
        reset=-bits,
        drop=-bits,
        spread=bits + 8,
        gain=-24,
        map_offset=-32,
        map_low=22,
        map_high=22,
        bias_window=16,
        bias_log_rate=-24,
        bias_rate=bits + 16,
    )


@cache
def status_layout(bits: int) -> Layout:
    return Layout(
        has_saturated=1,
        has_fired=1,
        phase=16,
        silent=16,
        draw=30,
        generator=32,
        bias=-bits,
        potential=-bits,
    )


@cache
def synapse_layout(bits: int) -> Layout:
    return Layout(learns=1, weight=-bits)


@cache
def amount_layout(bits: int) -> Layout:
    return Layout(amount=-(bits + 16))


ROUTE = Layout(core=16, kind=4, index=8, delay=12)
WRITTEN_REGISTERS = Layout(neurons=16, dendrites=16, axons=16, generator=32)
READ_REGISTERS = Layout(weight_saturations=48, neuron_saturations=48)
COUNTERS = Layout(routing_cycles=48, cycles=48)
TO_AXON, TO_FORCE, TO_CURRENT = range(3)
"""The kinds of route."""
