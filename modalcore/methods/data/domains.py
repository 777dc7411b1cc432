"""Where a column's values can lie, and the axis on which it is smoothed."""

from dataclasses import dataclass, replace
from datetime import tzinfo
from typing import Any, Literal, TypeAlias

import numpy as np
import pandas as pd

from modalcore.arrays import Floats
from modalcore.errors import InputError
from modalcore.methods.data.values import read_values
from modalcore.wording import count, plural

DAY = 86_400.0


def _in_seconds(value: Any) -> float:
    """One number as it is, or one date, time or duration in seconds."""
    if type(value) is float or (type(value) is int and abs(value) < 2**63):
        return float(value)
    return float(read_values(pd.Series([value]), "The value")[0][0])


def _number(value: Any, what: str) -> float:
    try:
        if not isinstance(value, str | bool) and not np.isnan(number := _in_seconds(value)):
            return number
    except (InputError, TypeError):
        pass
    raise InputError(f"{what} must be a number, a date or a duration, not {value!r}.")


@dataclass(frozen=True)
class Bounded:
    """A column whose values cannot pass a bound, as a wait cannot be negative.

    Parameters
    ----------
    lower, upper : number, date or duration, optional
        None leaves that end open.

    Notes
    -----
    The density is 0 outside the bounds and integrates to 1 inside: each row is mirrored in them.
    The mode, and the end of its region, can be the bound itself. Mirroring flattens the density at
    a bound, so a peak within about a bandwidth of one cannot be told from a peak on it.

    References
    ----------
    .. [1] Schuster (1985), "Incorporating Support Constraints into Nonparametric Estimators of
       Densities".

    Examples
    --------
    >>> import modalcore as mc
    >>> shares = [1, 1, 0.99, 0.98, 0.95, 0.9, 0.85, 0.7, 0.4]
    >>> mc.estimate_mode(shares, domain=mc.Bounded(0, 1)).location
    array([1.])
    """

    lower: Any = None
    upper: Any = None

    def __post_init__(self) -> None:
        for end in ("lower", "upper"):
            if (value := getattr(self, end)) is not None:
                number = _number(value, f"The {end} bound")
                is_open = number == (-np.inf if end == "lower" else np.inf)
                object.__setattr__(self, end, None if is_open else number)
        if not self.ends[0] < self.ends[1]:
            raise InputError(
                f"The lower bound, {self.ends[0]:g}, must be below the upper, {self.ends[1]:g}."
            )

    @property
    def ends(self) -> tuple[float, float]:
        """Both bounds, with an open one as infinity."""
        return (
            -np.inf if self.lower is None else self.lower,
            np.inf if self.upper is None else self.upper,
        )


@dataclass(frozen=True)
class Circular:
    """A column that comes round to where it began, such as a direction or a time of day.

    Parameters
    ----------
    period : number or duration
        One full turn, in the column's units: 360 for degrees, or 86,400 seconds for a time of day.

    Notes
    -----
    Locations lie in [0, period), unless the data runs from minus to plus half a period. A region
    that crosses the seam has its `lower` end above its `upper` one.

    Examples
    --------
    >>> import modalcore as mc
    >>> mc.estimate_mode([345, 355, 5, 15, 25], domain=mc.Circular(360)).location.round()
    array([5.])
    """

    period: Any

    def __post_init__(self) -> None:
        object.__setattr__(self, "period", _number(self.period, "The period"))
        if not 0 < self.period < np.inf:
            raise InputError(
                f"The period must be positive and finite, not {self.period:g}. Give one full turn "
                "in the column's units, such as 360 for degrees."
            )


Domain: TypeAlias = Literal["log"] | Bounded | Circular | None


@dataclass(frozen=True)
class Axis:
    """What a column holds, and the line on which it is smoothed.

    That is ln x for a log column. A circle is cut open at `seam`, where it has the fewest rows.
    """

    kind: str = "number"  # or "date", "time" or "duration", all in seconds
    domain: Domain = None
    zone: tzinfo | None = None
    seam: float = 0.0
    start: float = 0.0  # a circle's locations lie within one period above this
    inferred: bool = False  # whether the domain was read from the data, unasked

    @property
    def limits(self) -> tuple[float, float]:
        """The ends of the line."""
        if isinstance(self.domain, Circular):
            return self.seam, self.seam + self.domain.period
        return self.domain.ends if isinstance(self.domain, Bounded) else (-np.inf, np.inf)

    def place(self, values: Floats) -> Floats:
        """From the data's units onto the line."""
        with np.errstate(all="ignore"):
            if isinstance(self.domain, Circular):
                return _wrapped(values, self.seam, self.domain.period)
            return np.log(np.maximum(values, 0)) if self.domain == "log" else values

    def restore(self, places: Floats) -> Floats:
        """From the line back to the data's units."""
        if isinstance(self.domain, Circular):
            return _wrapped(places, self.start, self.domain.period)
        return np.exp(np.minimum(places, 700)) if self.domain == "log" else places

    def typed(self, values: Floats) -> Any:
        """Values in the data's units as the column's own type, for a pandas table."""
        if self.kind == "number":
            return values
        micros = np.where(np.abs(values) < 9e12, values, np.nan) * 1e6
        spans = pd.to_timedelta(micros.round().astype("timedelta64[us]"))
        if self.kind == "duration":
            return spans
        if self.kind == "time":
            return (pd.Timestamp(0, unit="s") + spans).time
        return pd.Timestamp(0, unit="s", tz=self.zone) + spans

    def in_words(self, value: float) -> str:
        """One value in full, for a note."""
        if self.kind == "number" or np.isinf(value):
            return f"{value + 0.0:.10g}"  # Adding zero turns −0 into 0.
        return (
            str(self.typed(np.array([value]))[0]).removeprefix("0 days ").removesuffix(" 00:00:00")
        )

    def with_domain(self, domain: Domain, values: Floats, weights: Floats, name: str) -> "Axis":
        """This axis on `domain`, which all the column's `values` must lie in."""
        if isinstance(domain, Circular):
            signed = values.min() < 0 and np.abs(values).max() <= 0.501 * domain.period
            start = -domain.period / 2 if signed else 0.0
            seam = _emptiest(values, weights, domain.period)
            return replace(self, domain=domain, seam=seam, start=start)
        if isinstance(domain, Bounded):
            low, high = domain.ends
            outside = int(np.sum((values < low) | (values > high)))
            ends = " to ".join(self.in_words(end) for end in domain.ends)
            fault, remedy = f"outside its bounds, {ends}", "Widen the bounds"
        else:
            outside = int(np.sum(values <= 0)) if domain == "log" else 0
            fault = "at or below 0, which a log scale has no place for"
            remedy = "Use a plain or bounded scale"
        if outside:
            raise InputError(
                f"{count(outside, 'row')} of “{name}” {plural(outside, 'is', 'are')} {fault}. "
                f"{remedy}, or leave {plural(outside, 'that row', 'those rows')} out."
            )
        return replace(self, domain=domain)


def domain_of_each(domain: Any, names: tuple[str, ...]) -> list[Domain]:
    """One domain a column, from one for all, a list, or a mapping by name or position."""
    if isinstance(domain, dict):
        given, domains = domain, [None] * len(names)
        for key, value in given.items():
            if str(key) in names:
                domains[names.index(str(key))] = value
            elif key in range(len(names)):
                domains[key] = value
            else:
                raise InputError(
                    f"The domain names a column {key!r}, but the columns are {', '.join(names)}."
                )
    elif isinstance(domain, list | tuple):
        domains = list(domain)
        if len(domains) != len(names):
            raise InputError(
                f"The data has {count(len(names), 'column')} but {count(len(domains), 'domain')}. "
                "Give one for each, with None for a plain column."
            )
    else:
        domains = [domain] * len(names)
    for each in domains:
        is_log = isinstance(each, str) and each == "log"
        if not (is_log or isinstance(each, Bounded | Circular | None)):
            raise InputError(
                f'{each!r} is not a domain. Use "log", Bounded(lower, upper), Circular(period) '
                "or None."
            )
    return list(domains)


def _wrapped(values: Floats, start: float, period: float) -> Floats:
    """Moved by whole periods into [start, start + period). Those already there are untouched."""
    wrapped = values - period * np.floor((values - start) / period)
    return np.where((wrapped >= start + period) | (wrapped < start), start, wrapped)


def _emptiest(values: Floats, weights: Floats, period: float) -> float:
    """A place between two rows, where the circle is least crowded. It turns with the data."""
    angles = 2 * np.pi / period * (values % period)
    phases = np.exp(1j * angles)
    mean = np.angle(weights @ phases)
    turned = (angles - mean + 0.0012345) % (2 * np.pi)  # Off the bins' edges, for rounded data.
    counts = np.bincount((turned * 360 / np.pi).astype(int) % 720, weights, 720)
    lags = np.minimum(np.arange(720), 720 - np.arange(720))
    # The long tail finds the middle of an empty stretch.
    crowding = np.fft.irfft(np.fft.rfft(counts) * np.fft.rfft(1 / (1 + (lags / 20) ** 2)))
    lowest = np.flatnonzero(crowding <= crowding.min() * (1 + 1e-9))[0] * np.pi / 360
    ahead = (turned - lowest) % (2 * np.pi)
    middle = lowest + (ahead.min() + ahead.max() - 2 * np.pi) / 2 + mean - 0.0012345
    return float(middle * period / (2 * np.pi) % period - period)
