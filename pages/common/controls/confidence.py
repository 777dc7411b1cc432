"""The confidence level, which carries over between pages."""

from pages.common.shell.settings import one_of


def confidence_control() -> int:
    """The level, in percent."""
    return one_of(
        "Confidence (%)",
        "level",
        [80, 90, 95, 99],
        "How often a range made this way should hold the true value.",
        default=95,
    )
