"""Say whether weights are counts or relative, which their values alone cannot."""

import numpy as np
from numpy.typing import ArrayLike

from modalcore.arrays import Floats, as_floats, familiar
from modalcore.errors import InputError


def as_weights(values: ArrayLike, kind: str) -> Floats:
    """Mark a column as counts or as relative weights, for any method's `weights`.

    Parameters
    ----------
    values : array of shape (n,)
        One for each row, 0 or more. A row whose weight is missing is left out by the method.
    kind : {"counts", "relative"}
        A count of 3 stands for three observations. Relative weights, such as survey weights or
        populations, only say how much each row matters beside the others: the effective sample
        size is then Kish's, (Σw)² / Σw², which is never more than the number of rows.

    Returns
    -------
    ndarray of shape (n,)
        Counts as they are, or relative weights as shares of their total.

    Raises
    ------
    InputError
        If a weight is negative, or a count is not a whole number.

    Notes
    -----
    Without this, the methods take whole numbers for counts and any others for relative weights.

    Examples
    --------
    >>> import modalcore as mc
    >>> ages, people = [31, 35, 52], [2000, 2000, 2000]
    >>> [mc.prepare(ages, mc.as_weights(people, kind)).size for kind in ("counts", "relative")]
    [6000.0, 3.0]
    """
    if not isinstance(kind, str) or kind not in ("counts", "relative"):
        raise InputError(f'The kind of weights must be "counts" or "relative", not {kind!r}.')
    values = familiar(values)
    name = getattr(values, "name", None)
    subject = f"“{name}”" if name else "The column of weights"
    weights = as_floats(values, "The weights")
    known = weights[np.isfinite(weights)]
    if (known < 0).any():
        raise InputError(
            f"{subject} holds negative numbers, such as {known.min():.6g}. Weights are 0 or more."
        )
    if kind == "relative":
        largest = known.max(initial=0.0)
        return weights / largest / (known / largest).sum() if largest else weights
    if len(broken := known[known != known.round()]):
        raise InputError(
            f"{subject} cannot be counts: it holds {broken[0]:.15g}, which is not a whole number. "
            "Take it as relative weights."
        )
    if known.max(initial=0.0) >= 2**53:
        raise InputError(f"{subject} is too large to be counts. Take it as relative weights.")
    return weights
