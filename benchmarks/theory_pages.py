"""How long the Kernels and Criteria pages take to rerun after d or q changes.

Run with `python -m benchmarks.theory_pages`. The theory's caches are emptied before each rerun,
so these are the worst cases. The browser's own drawing is not included.
"""

import time
from pathlib import Path

from streamlit.testing.v1 import AppTest

from modalcore.theory import catalogue
from modalcore.theory.kernels import families as kernels
from modalcore.theory.kernels import profiles
from modalcore.theory.optimality import criteria

APP = Path(__file__).parents[1] / "app.py"
LIMIT_SECONDS = 0.5
VIEWS = {
    "kernels": ("show", ("Profile", "Surface", "Formula", "Mix of two")),
    "criteria": ("topic", ("By dimension", "Radial or product", "Lp error", "Iterated logarithm")),
}
CHANGES = ((2, 2), (1000, 2), (3, 4), (10, 6), (20, 12), (1000, 12))


def forget_results() -> None:
    for module in (catalogue, criteria, kernels, profiles):
        for member in vars(module).values():
            if hasattr(member, "cache_clear"):
                member.cache_clear()


def rerun_seconds(app: AppTest, d: int, order: int) -> tuple[float, float]:
    """The CPU time and the wall time of one rerun."""
    for control in app.number_input:
        if control.key == "dimension":
            control.set_value(d)
    app.selectbox("order").set_value(order)
    forget_results()
    cpu, wall = time.process_time(), time.perf_counter()
    app.run()
    times = time.process_time() - cpu, time.perf_counter() - wall
    if app.exception or app.error:
        raise SystemExit(f"The page failed at d = {d}, q = {order}.")
    return times


def main() -> None:
    print(f"{'CPU / wall ms at (d, q)':30}", *(f"{change!s:>11}" for change in CHANGES))
    slowest = 0.0
    for page, (parameter, views) in VIEWS.items():
        for view in views:
            app = AppTest.from_file(APP, default_timeout=120).switch_page(f"pages/{page}.py")
            app.query_params[parameter] = view
            app.run()
            times = [rerun_seconds(app, *change) for change in CHANGES]
            slowest = max(slowest, *(wall for _, wall in times))
            cells = (f"{1000 * cpu:.0f} / {1000 * wall:.0f}".rjust(11) for cpu, wall in times)
            print(f"{page + ': ' + view:30}", *cells)
    print(f"Slowest rerun: {slowest:.2f} s. The target is {LIMIT_SECONDS} s.")


if __name__ == "__main__":
    main()
