"""Runs the conformance cases on a target."""

import warnings
from collections.abc import Iterable, Mapping

from spikeloom.core.errors import ApproximationWarning, unknown_name
from spikeloom.core.targets.target import Target, as_target
from spikeloom.testing import _machine_cases, _program_cases, _tick_cases
from spikeloom.testing._trial import Case

_CASES: dict[str, Case] = {
    case.__name__: case
    for case in (*_tick_cases.CASES, *_machine_cases.CASES, *_program_cases.CASES)
}
CONFORMANCE_CASES = tuple(_CASES)


def check_target(
    target: str | Target,
    cases: str | Iterable[str] = CONFORMANCE_CASES,
    *,
    excused: Mapping[str, str] | None = None,
) -> None:
    """Raise AssertionError, naming each case that fails, unless the target conforms.

    Circuits of small whole numbers without leak must run exactly, with delays up to the target's
    `max_delay` (at least 3). Others may be called approximate or unsupported, but what `check`
    calls exact must be. `excused` maps each case that the target cannot pass to the reason.
    """
    chosen, names = as_target(target), [cases] if isinstance(cases, str) else list(cases)
    for name in (*names, *(excused or ())):
        if name not in _CASES:
            raise unknown_name("conformance case", name, _CASES)
    failures: dict[str, Exception] = {}
    for name in names:
        if name not in (excused or ()):
            try:
                with warnings.catch_warnings():
                    warnings.simplefilter("ignore", ApproximationWarning)
                    _CASES[name](chosen)
            except Exception as error:
                failures[name] = error
    if failures:
        lines = [f"- {name}: {type(error).__name__}: {error}" for name, error in failures.items()]
        summary = f"{chosen.name} fails {len(failures)} of {len(names)} conformance cases:"
        raise AssertionError("\n".join([summary, *lines])) from next(iter(failures.values()))
