from spikeloom_memristor._arrays.quantities import Floats, Ints

def learn(
    atoms: Floats,
    gradients: Floats,
    steps: Floats,
    last_active: Ints,
    step: int,
    residual: Floats,
    code: Floats,
    gain: float,
    rho: float,
    epsilon: float,
    lowest: float,
) -> None: ...
def settled(gram: Floats, drives: Floats) -> tuple[Floats, int]: ...
def spike_counts(gram: Floats, drives: Floats, first: int, steps: int, step: float) -> Floats: ...
def frame(
    parts: tuple[float, ...],
    conductance: Floats,
    total_conductance: Floats,
    threshold: Floats,
    starts: Floats,
    rows: Ints,
    state: Floats,
    counts: Floats,
    metered: bool = False,
    probe_times: Floats | None = None,
    probed: Floats | None = None,
    spikes: Floats | None = None,
) -> float: ...
