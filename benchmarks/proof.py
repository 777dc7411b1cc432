"""Try to beat certified modes by brute force: `python -m benchmarks.proof`."""

import numpy as np

import modalcore as mc
from modalcore.arrays import Floats
from modalcore.theory.kernels.families import Kernel


def bumpy_case(seed: int, most_rows: int) -> tuple[Floats, Kernel, float, Floats | None]:
    """Uniform data under a small kernel, at times with weights or with an almost equal twin."""
    rng = np.random.default_rng(seed)
    d, n = int(rng.integers(1, 3)), int(rng.integers(5, most_rows))
    family = rng.choice(["biweight", "epanechnikov", "gaussian"])
    kernel = mc.kernel(str(family), d, int(rng.choice([2, 4, 6])))
    data, weights = rng.random((n, d)), rng.exponential(size=n) if seed % 2 else None
    if seed % 3 == 0:
        data = np.vstack([data, data + 1.5 * np.eye(d)[0]])
        weights = np.outer([1, 1 + 1e-5], np.ones(n) if weights is None else weights).ravel()
    return data, kernel, d * 10 ** rng.uniform(-2, -1.2) / kernel.standard_deviation, weights


def main(cases: int = 300) -> None:
    """Climb from a dense grid and from every row: thorough, and blind to the bounds."""
    excesses, certified = [], 0
    for seed in range(1000, 1000 + cases):
        data, kernel, h, weights = bumpy_case(seed, most_rows=1000)
        mode = mc.estimate_mode(
            data, kernel=kernel.family, order=kernel.order, bandwidth=h, weights=weights
        )
        side = 20_000 if kernel.d == 1 else 300
        axes = np.linspace(data.min(axis=0) - h, data.max(axis=0) + h, side).T
        points = np.vstack([np.stack(np.meshgrid(*axes), axis=-1).reshape(-1, kernel.d), data])
        ends = mode.kde.climb(points[np.argsort(-mode.kde(points))[:300]])
        excesses.append(mode.kde(ends).max() / mode.density - 1)
        certified += mode.certified
    print(f"{certified} of {cases} certified; brute force was at most {max(excesses):.1e} higher")


if __name__ == "__main__":
    main()
