"""Power as the dissertation's section 7.9 counts it: the cores in use at rest, plus activity."""

SECONDS_A_TICK = 1e-3
SOURCE = (
    "15.7 µW for each core in use and 2.3 pJ a synaptic event, at 1 ms a chip tick, from "
    "TrueNorth's published power at 0.8 V"
)

# A line through the measurements at 11.58 and 95.93 Hz (Akopyan et al., IEEE TCAD 2015).
# Its slope includes routing, so hops are not added.
_WATTS_A_CORE = 15.7e-6
_JOULES_AN_EVENT = 2.3e-12


def watts(cores: int, ticks: int, synaptic_events: int) -> float:
    active = _JOULES_AN_EVENT * synaptic_events / (ticks * SECONDS_A_TICK) if ticks else 0.0
    return _WATTS_A_CORE * cores + active
