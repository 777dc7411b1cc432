"""The one exception that bad input raises."""


class InputError(ValueError):
    """Input that cannot be used. The message names the cause and a remedy.

    Notes
    -----
    It is a `ValueError`, and the only exception that bad data or settings raise.

    Examples
    --------
    >>> import modalcore as mc
    >>> try:
    ...     mc.estimate_mode([])
    ... except mc.InputError as error:
    ...     print(error)
    The data is empty. Give at least one row and one column of numbers.
    """
