"""Numbers, shares and p-values as they appear in sentences and tables."""

import math
import re


def number(value: float, precision: float | None = None, *, year: bool = False) -> str:
    """`value` to three significant digits, or to two digits of `precision` if that is given.

    Pass a spread or a bandwidth as `precision`: it keeps 1,700,000,004.2 from becoming 1.7e9.
    A `year` has no thousands separator, and no decimals that are all zero.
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
    if year:
        text = re.sub(r",|\.0+$", "", text)
    return text.replace("-", "−")


def share(fraction: float) -> str:
    """A percentage. It has a decimal near 0% and 100%, which it shows only if they are exact."""
    rest = min(fraction, 1 - fraction)
    if 1e-12 < rest < 0.001:
        return "under 0.1%" if fraction < 0.5 else "over 99.9%"
    return f"{fraction:.{1 if 1e-12 < rest < 0.0095 else 0}%}"


def confidence(level: float) -> str:
    """A level as it was given, such as "95%" or "97.5%"."""
    return f"{100 * level:.10g}%"


def p_value(p: float, *, named: bool = True) -> str:
    """Such as "p = 0.030" or "p < 0.001". For a column headed p, "0.030" or "< 0.001"."""
    if 0.001 <= p <= 0.99:
        sign, digits = "=" if named else "", f"{p:.{3 if p < 0.1 else 2}f}"
    else:
        sign, digits = ("<", "0.001") if p < 0.001 else (">", "0.99")
    return "\u00a0".join(filter(None, ["p" if named else "", sign, digits]))


def span(low: str, high: str) -> str:
    """A range for a table's cell, which stays on one line."""
    return f"{low}\u00a0to\u00a0{high}"
