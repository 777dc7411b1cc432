"""The Bandwidth page's test of the number of peaks."""

import numpy as np

import modalcore as mc
from modalcore.present.blocks import Block, Caption, Heading, SideBySide, Table, Text
from modalcore.present.peaks.words import p_in_words
from modalcore.present.places import short_place


def peak_test(sample: mc.Sample, peaks: mc.ModeCount) -> list[Block]:
    tests = {
        "Peaks, at most": [str(k + 1) for k in range(peaks.count)],
        "Test": [p_in_words(p) for p in peaks.p_values],
        "Verdict": ["Too few" if p <= peaks.alpha else "Enough" for p in peaks.p_values],
    }
    landmarks = sorted(
        [
            *(
                (mode, "Peak", f"{share:.0%}")
                for mode, share in zip(peaks.modes, peaks.shares, strict=True)
            ),
            *((valley, "Valley", "") for valley in peaks.antimodes),
        ]
    )
    places = {
        "Feature": [kind for _, kind, _ in landmarks],
        "Place": [short_place(sample, np.array([place])) for place, _, _ in landmarks],
        "Share": [share for _, _, share in landmarks],
    }
    panels = [[Table(tests, "The test of each count")], [Table(places, "The peaks and valleys")]]
    return [
        Heading("How many peaks are real?"),
        Text(
            "This test uses no bandwidth. It finds the clearest valley, and asks how often chance "
            "would make one as clear in data that had one peak fewer. That is **p**."
        ),
        SideBySide(panels, [1, 1]),
        Caption(
            f"The count is the first that is enough, with p above {peaks.alpha:g}. More rows may "
            "show more peaks. A long flat top can pass for two."
        ),
    ]
