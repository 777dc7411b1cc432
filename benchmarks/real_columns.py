"""Coverage and clusters on each kind of real column: `python -m benchmarks.real_columns`."""

import argparse
import zlib

import numpy as np

import modalcore as mc
from benchmarks.real_cases import HELD_OUT, KINDS, Case
from modalcore.arrays import Floats

SIZES = (300, 3000)


def rates(name: str, case: Case, n: int, repeats: int, seed: int = 0) -> Floats:
    """The shares that cover the mode, find one group and find two, and the median width in σ."""
    rng, mode = np.random.default_rng([seed, zlib.crc32(name.encode()), n]), case.mode
    found = []
    for trial in range(repeats):
        sample = mc.prepare(**case.one_group(n, rng))
        region = mc.estimate_mode(sample, certify=False).confidence_region()
        ends = sample.place(np.array([region.lower, region.upper]))[:, 0]
        width = (
            (ends[1] - ends[0]) % (sample.boundaries.periods[0] or np.inf) / sample.spread.scale[0]
        )
        one = two = np.nan
        if trial % 3 == 0:  # Clusters cost more.
            one = len(mc.mode_clusters(sample).modes) == 1
        if trial % 6 == 0 and not np.isnan(case.gap):
            two = len(mc.mode_clusters(**case.two_groups(n, rng)).modes) == 2
        found.append([region.contains(mode), one, two, width])
    table = np.ma.masked_invalid(np.array(found, float))
    return np.append(table[:, :3].mean(axis=0).filled(np.nan), np.median(table.data[:, 3]))


def flat_spans(n: int, repeats: int) -> tuple[float, float]:
    """On uniform data: the region's median share of the range, and how often it is called flat."""
    rng = np.random.default_rng(n)
    regions = [
        mc.estimate_mode(rng.random(n), certify=False).confidence_region() for _ in range(repeats)
    ]
    spans = [min(region.upper[0], 1) - max(region.lower[0], 0) for region in regions]
    return float(np.median(spans)), float(np.mean([region.flat for region in regions]))


def _row(title: str, results: Floats) -> str:
    """From (sizes, 4) rates."""
    shares = [f"{x:.0%}".replace("nan%", "") for x in results.T[:3].flat]
    return f"| {title} | {' | '.join(shares + [f'{x:.2f}' for x in results[:, 3]])} |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--repeats", type=int, default=48)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--sizes", type=int, nargs="+", default=SIZES)
    parser.add_argument("--kinds", nargs="+", choices=[*KINDS, "flat"], default=[*KINDS, "flat"])
    parser.add_argument("--tuning", action="store_true", help="each tuning case, and no others")
    options = parser.parse_args()
    measures = ("Covers", "One group", "Two groups", "Width")
    heads = [f"{measure}, n = {n:,}" for measure in measures for n in options.sizes]
    print(f"| Kind | {' | '.join(heads)} |\n{'|---' * (len(heads) + 1)}|")
    for kind in filter(KINDS.__contains__, options.kinds):
        cases = list(KINDS[kind].items())[: -HELD_OUT if options.tuning else None]
        results = np.array(
            [
                [rates(*case, n, options.repeats, options.seed) for n in options.sizes]
                for case in cases
            ]
        )
        if options.tuning:
            rows = [(f"{kind}: {name}", r) for (name, _), r in zip(cases, results, strict=True)]
        else:
            parts = {kind: results[:-HELD_OUT], "held out": results[-HELD_OUT:]}
            rows = [(title, np.nanmean(part, axis=0)) for title, part in parts.items()]
        print(*(_row(*row) for row in rows), sep="\n", flush=True)
    for n in (30, 100, 300, 3000, 100_000) if "flat" in options.kinds else ():
        span, flat = flat_spans(n, options.repeats)
        print(f"Uniform, n = {n:,}: the median region spans {span:.0%}, and {flat:.0%} are flat.")


if __name__ == "__main__":
    main()
