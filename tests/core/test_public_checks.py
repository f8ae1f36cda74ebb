"""The checks and layouts that plugins share."""

from fractions import Fraction

import numpy as np
import pytest

import spikeloom as sl
from spikeloom import arguments, display


@pytest.mark.parametrize("value", [0.5, np.float32(0.5), np.array(0.5), Fraction(1, 2)])
def test_a_real_number_may_be_of_any_type(value):
    assert repr(arguments.real_number(value, "x", 0, 1)) == "0.5"


@pytest.mark.parametrize(
    ("check", "given", "message"),
    [
        (arguments.real_number, ("1", "x"), "x must be a number, not '1'."),
        (arguments.real_number, (True, "x"), "x must be a number, not True."),
        (arguments.real_number, ([1.0], "x"), "x must be a number, not [1.0]."),
        (arguments.real_number, (np.nan, "x"), "x must be a finite number, not NaN."),
        (arguments.real_number, (-np.inf, "x"), "x must be a finite number, not -inf."),
        (arguments.real_number, (2**9999, "x"), "x must be a finite number, not about 2**10000."),
        (arguments.real_number, (1.5, "x", 0, 1), "x must be at most 1, not 1.5."),
        (arguments.positive_number, (0, "x"), "x must be above 0, not 0."),
        (arguments.whole_number, (2.5, "x"), "x must be a whole number, not 2.5."),
        (
            arguments.whole_number,
            (2**99999, "x", 0, 9),
            "x must be at most 9, not about 2**100000.",
        ),
        (arguments.flag, ("no", "x"), "x must be True or False, not 'no'."),
        (arguments.one_of, ("hrad", "x", ["hard"]), "There is no x 'hrad'. Did you mean 'hard'?"),
        (arguments.one_of, ([8], "x", {16}), "There is no x [8]. Choose from 16."),
    ],
    ids=lambda _: "",
)
def test_a_wrong_value_is_named_beside_its_limit(check, given, message):
    with pytest.raises(sl.InputError) as caught:
        check(*given)
    assert str(caught.value) == message


def test_a_cell_cannot_break_a_table_or_steer_the_terminal():
    table = display.text_table([["a\nb", "c", 1], ["\033[2J", "dd", 100]], left=2)
    assert table == "a b   c     1\n [2J  dd  100"


def test_a_cost_counts_one_thing_in_the_singular():
    cost = sl.Cost("chip", 1, 2, 0, 1, 1, resources={"synapses_between_ranks": 1, "chips": 1})
    assert str(cost).splitlines()[0] == (
        "1 neuron, 2 synapses, 0 spikes, 1 synaptic event, 1 tick, 1 synapse between ranks, 1 chip"
    )
