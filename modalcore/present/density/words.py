"""A density's modes, in sentences and tables."""

import numpy as np

import modalcore as mc
from modalcore.formatting import share
from modalcore.present.blocks import Block, Caption, TextTable
from modalcore.present.figures.view import View
from modalcore.present.places import coordinates, place, width
from modalcore.present.scales import Scale, widths
from modalcore.present.text import as_markdown
from modalcore.wording import count, plural

GUIDE = (
    "The **density** is a smoothed histogram, and each of its peaks is a **mode**. The "
    "**bandwidth** h says how far each row is spread out. A small h shows more peaks, some of "
    "them made by chance, and a large h merges real ones. Trust a peak that lasts over a wide "
    "range of h."
)

_MOST_LISTED = 5


def estimate_in_words(density: mc.Density | mc.Preview, column: int, modes: mc.Modes) -> str:
    """The modes, with the bandwidth of the column at this position."""
    sample = density.sample
    sentence = f"With h = {width(sample, column, widths(density)[column])}"
    sentence += f", the estimate has **{modes_in_words(modes)}**"
    if modes.slight > modes.strays:
        stand = plural(modes.slight, "stands", "stand")
        sentence += f" ({modes.slight:,} of them barely {stand} out)"
    elif modes.strays:
        sentence += f" ({modes.strays:,} on just a few rows)"
    if len(modes.heights):
        sentence += ". The highest is at " if len(modes.heights) > 1 else ", at "
        sentence += place(sample, modes.locations[0])
    return f"{sentence}."


def modes_in_words(modes: mc.Modes) -> str:
    return ("" if modes.complete else "at least ") + count(len(modes.heights), "mode")


def hidden_modes(view: View, modes: mc.Modes) -> str:
    hidden = view.count_beyond(modes.locations)
    return f"Beyond the plot's edge: {count(hidden, 'mode')}. " if hidden else ""


def modes_table(sample: mc.Sample, modes: mc.Modes) -> list[Block]:
    shown = zip(modes.locations[:_MOST_LISTED], modes.heights, strict=False)
    table = TextTable(
        {"Column": [*map(as_markdown, sample.names), "*Relative height*"]}
        | {
            f"Mode {rank}": [*coordinates(sample, place), share(height / modes.heights[0])]
            for rank, (place, height) in enumerate(shown, start=1)
        },
        "The highest modes",
    )
    if len(modes.heights) <= _MOST_LISTED:
        return [table]
    return [table, Caption(f"These are the {_MOST_LISTED} highest. The script lists them all.")]


def critical_table(tree: mc.ModeTree, kernel: mc.Kernel, scale: Scale, h: float) -> list[Block]:
    """`h` is the bandwidth, at the tree's multiple of 1, of the column that has this `scale`."""
    critical = {k + 1: edge * h for k, edge in enumerate(tree.critical) if np.isfinite(edge)}
    if not critical:
        reason = "no h in reach brings the count down to a few"
        return [Caption(f"There is no critical bandwidth: {reason}.")]
    table = TextTable(
        {"Modes, at most": ["**Critical h**"]}
        | {str(k): [scale.width(edge, edge / 10)] for k, edge in critical.items()},
        "The critical bandwidths",
    )
    caption = "Above a critical bandwidth, the estimate never has more than that many modes."
    if (kernel.family, kernel.d, kernel.order) != ("gaussian", 1, 2):
        caption += " Only with one column and the Gaussian kernel of order 2 does the count always"
        caption += " fall as h grows."
    return [table, Caption(caption)]
