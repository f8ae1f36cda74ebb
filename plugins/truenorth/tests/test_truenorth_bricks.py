import numpy as np
import pytest

import spikeloom as sl
import spikeloom_algorithms as sa
import spikeloom_truenorth as tn
from plugins.algorithms.catalogue.specimens import AREAS
from spikeloom.testing import check_brick

RANDOM = sa.RandomSpikes, sa.RandomWalk


def linked(brick, codings):
    program = sl.Program()
    ports = brick(*(program.input(f"x{k}", coding) for k, coding in enumerate(codings)))
    for name, port in ports.items() if isinstance(ports, sl.Ports) else [("out", ports)]:
        program.output(name, port)
    return program.link()


@pytest.mark.parametrize("area", AREAS)
def test_every_deterministic_brick_is_exact_or_told_its_limit(area):
    rng, target = np.random.default_rng(0), tn.TrueNorth()
    for brick, codings in AREAS[area](4):
        for variant in [] if isinstance(brick, RANDOM) else brick.variants():
            circuit = linked(variant, codings)
            fit = sl.check(circuit, target)
            if isinstance(brick, sa.Whetstone):
                assert "keeps weights within 16 bits and the threshold within 18" in fit.reasons[0]
                continue
            assert fit.verdict == "exact", fit
            inputs = {f"x{k}": coding.sample(rng) for k, coding in enumerate(codings)}
            ticks = 30 if circuit.tick_bound is None else None
            got, expected = (
                sl.run(circuit, inputs, target=each, ticks=ticks) for each in (target, "reference")
            )
            assert all(np.array_equal(got[name], expected[name]) for name in expected), brick


def test_the_brick_checker_passes_on_the_chip():
    check_brick(sa.Sort(), sl.Binary(high=30, shape=5), target="truenorth", examples=3)


def test_a_brick_with_too_long_a_time_code_is_refused_by_name():
    fit = sl.check(linked(sa.Delay(10**9), [sl.OneHot(2)]), "truenorth")
    assert fit.verdict == "unsupported"
    assert "relays, as the chip's end at 15" in fit.reasons[0]
