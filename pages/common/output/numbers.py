"""Numbers as they appear in sentences."""

import math


def number(value: float, precision: float | None = None) -> str:
    """`value` to three significant digits, or to two digits of `precision` if that is given.

    Pass a spread or a bandwidth as `precision`: it keeps 1,700,000,004.2 from becoming 1.7e9.
    """
    if not math.isfinite(value):
        return {math.inf: "∞", -math.inf: "−∞"}.get(value, "undefined")
    if not precision or not math.isfinite(precision):
        precision = abs(value) / 10 or 10
    decimals = 1 - math.floor(math.log10(abs(precision)))
    rounded = round(float(value), max(decimals, 0))
    if rounded == 0:
        return "0"
    magnitude = math.floor(math.log10(abs(rounded)))
    if -5 < magnitude < 13:
        text = f"{rounded:,.{min(max(decimals, 0), 15 - magnitude)}f}"
    else:
        text = f"{rounded:.{min(max(magnitude + decimals, 0), 15)}e}"
    return text.replace("-", "−")


def span(low: str, high: str) -> str:
    """A range for a table's cell, which stays on one line."""
    return f"{low}\u00a0to\u00a0{high}"
