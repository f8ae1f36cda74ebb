"""Adding up costs."""

import pytest

import spikeloom as sl


def cost(spikes, ticks, energy, cycles, power):
    resources = {"cores": 2, "cycles": cycles, "power": power}
    bricks = {"a": sl.BrickCost(5, 6, spikes)}
    return sl.Cost(
        "chip",
        5,
        6,
        spikes,
        2 * spikes,
        ticks,
        energy,
        time=energy,
        resources=resources,
        bricks=bricks,
    )


def test_runs_of_one_machine_add_cycles_and_energy_but_not_cores():
    runs = cost(1, 3, 0.5, 40, 2.0), cost(2, 1, 0.25, 10, 6.0)
    assert sl.Cost.total(runs, idle=cost(0, 0, 0.0, 0, 1.0)) == cost(3, 4, 0.75, 50, 3.0)


def test_runs_of_separate_machines_add_their_sizes_too():
    total = sl.Cost.total([cost(1, 3, 0.5, 40, 2.0)] * 3)
    assert (total.neurons, total.bricks["a"], total.time) == (15, (15, 18, 3), 1.5)
    assert total.resources == {"cores": 6, "cycles": 120, "power": 2.0}


def test_no_runs_cost_what_the_idle_machine_does():
    assert sl.Cost.total([], idle=(idle := cost(0, 0, 0.0, 0, 1.0))) == idle
    with pytest.raises(sl.InputError, match="no costs"):
        sl.Cost.total([])
