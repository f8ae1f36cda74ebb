"""scikit-learn's estimator checks, and the reason for each that a default coder cannot pass."""

import re
from pathlib import Path

import pytest
from sklearn.utils.estimator_checks import check_estimator, parametrize_with_checks

import spikeloom as sl
from spikeloom_memristor import LCA, SLCA, SSLCA

pytestmark = pytest.mark.filterwarnings("ignore:.*(are dead|were silent)")

MANUAL = Path(__file__).parents[3] / "docs/sparse-coding.md"


@pytest.fixture(autouse=True)
def no_check_skips_itself(monkeypatch):
    monkeypatch.setenv("SCIPY_ARRAY_API", "1")


@parametrize_with_checks(
    [
        *(kind(3, max_value=200) for kind in (LCA, SLCA, SSLCA)),
        LCA(3, max_value=200, signed=True),
    ]
)
def test_every_check_passes_on_a_range_that_holds_its_data(estimator, check):
    check(estimator)


def first_error_of_ours(error):
    while error is not None and not isinstance(error, sl.SpikeloomError):
        error = error.__cause__ or error.__context__
    return str(error)


@pytest.mark.parametrize("kind", [LCA, SLCA, SSLCA])
def test_by_default_only_the_named_checks_fail_and_only_for_data_above_1(kind):
    named = set(re.findall(r"`(check_\w+)`", MANUAL.read_text("utf-8")))
    failures = [each for each in check_estimator(kind(), on_fail=None) if each["exception"]]
    assert {each["check_name"] for each in failures} == named
    for each in failures:
        found = re.match(
            r"X must be from 0 to 1, .* is (\S+)\. ", first_error_of_ours(each["exception"])
        )
        assert float(found[1]) > 1
