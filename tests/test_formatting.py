import math

import pytest

from modalcore.formatting import number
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
