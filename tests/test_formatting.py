import math

import pytest

from modalcore.formatting import confidence, number, p_value, share
from modalcore.wording import count


@pytest.mark.parametrize(
    ("value", "precision", "text"),
    [
        (4.3712, None, "4.37"),
        (-0.012345, None, "−0.0123"),
        (19995.3, None, "19,995"),
        (0.0, None, "0"),
        (-0.0001, 1.0, "0"),
        (1_700_000_004.237, 0.3, "1,700,000,004.24"),
        (4.3712e-12, 3e-13, "4.37e−12"),
        (6.02e23, None, "6.02e+23"),
        (math.inf, 1.0, "∞"),
        (math.nan, None, "undefined"),
    ],
)
def test_number(value, precision, text):
    assert number(value, precision) == text


def test_count():
    assert (count(1, "row"), count(1200, "row")) == ("1 row", "1,200 rows")


@pytest.mark.parametrize(
    ("fraction", "text"),
    [
        (0, "0%"),
        (0.0004, "under 0.1%"),
        (0.004, "0.4%"),
        (0.0096, "1%"),
        (0.644, "64%"),
        (0.996, "99.6%"),
        (0.9996, "over 99.9%"),
        (1 - 1e-15, "100%"),
    ],
)
def test_a_share_is_none_or_all_only_if_it_is_so(fraction, text):
    assert share(fraction) == text


@pytest.mark.parametrize(
    ("p", "text"), [(1e-9, "p < 0.001"), (0.0496, "p = 0.050"), (0.4, "p = 0.40"), (1, "p > 0.99")]
)
def test_a_p_value(p, text):
    assert p_value(p).split() == text.split()


def test_a_year_and_a_level():
    assert [number(x, 5, year=True) for x in (1952, 1977.3)] == ["1952", "1977.3"]
    assert [confidence(level) for level in (0.95, 0.975)] == ["95%", "97.5%"]
