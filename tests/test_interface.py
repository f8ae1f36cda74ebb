"""The first promise: what was public keeps working."""

from argparse import ArgumentParser

import pytest

from tests import interface


def test_nothing_in_the_record_is_broken_and_nothing_public_is_missing_from_it():
    recorded, current = interface.recorded(), interface.current()
    assert not interface.breaks(recorded, current)
    assert current == recorded, "Run `make interface` if the additions are meant to stay."


@pytest.mark.parametrize(
    ("was", "now", "broken"),
    [
        ("(a, b=1, *, c=2)", "(a, b=1, d=0, *, c=2, e=3)", False),
        ("(a, *, c)", "(a=0, c=1)", False),
        ("(a, b=1)", "(b=1, a=0)", True),
        ("(a, b=1)", "(a, *, b=1)", True),
        ("(a, b=1)", "(a, b=2)", True),
        ("(a, b=1)", "(a, b)", True),
        ("(a)", "(a, *, new)", True),
        ("(a)", "(a, /)", True),
        ("(a=inf)", "(a=-inf)", True),
        ("(a, **options)", "(a)", True),
        ("--seed --ticks", "--plot --seed --ticks", False),
        ("--seed --ticks", "--ticks", True),
    ],
)
def test_a_break_is_told_from_an_addition(was, now, broken):
    assert bool(interface.breaks({"f": was}, {"f": now})) == broken


@pytest.mark.parametrize(
    ("places", "flag", "broken"),
    [
        (["IN", "OUT"], {"default": "a", "choices": "abc"}, False),
        (["OUT", "IN"], {"default": "a", "choices": "ab"}, True),
        (["IN"], {"default": "a", "choices": "ab"}, True),
        (["IN", "OUT"], {"default": "b", "choices": "ab"}, True),
        (["IN", "OUT"], {"default": "a", "choices": "a"}, True),
    ],
)
def test_a_command_keeps_its_order_defaults_and_choices(places, flag, broken):
    def usage(places, flag):
        parser = ArgumentParser()
        for name in places:
            parser.add_argument(name)
        parser.add_argument("--method", **flag)
        return {"f": interface._words(interface._usage(parser._actions))}

    old = usage(["IN", "OUT"], {"default": "a", "choices": "ab"})
    assert bool(interface.breaks(old, usage(places, flag))) == broken


def test_a_first_abstract_method_is_a_break():
    assert interface.breaks({"C": " ()"}, {"C": " ()", "C requires": " step"})
    assert not interface.breaks({}, {"C": " ()", "C requires": " step"})


def test_every_help_has_an_example():
    lacking = [p.prog for p in interface.parsers() if "example:\n  " not in p.format_help()]
    assert not lacking
