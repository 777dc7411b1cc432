"""Prints a run's figures, alone or beside those of an earlier run."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

Run = dict[str, Any]
WORSE, SLOWER = "**WORSE**", "**SLOWER**"

_NOISE = 2.0  # In standard errors of the paired difference.
_NEGLIGIBLE = 1e-3  # Rounding errors can lean one way too, so smaller differences are not marked.
_SLOWDOWN = 1.2


def mean_and_error(scores: pd.Series, cases: pd.Series) -> tuple[float, float]:
    """The cases are fixed, so only the variance within each adds to the standard error."""
    by_case = scores.groupby(cases)
    return scores.mean(), np.sqrt((by_case.var() * by_case.count()).sum()) / scores.count()


def _trials(figure: Run) -> pd.DataFrame:
    trials = pd.DataFrame(figure["trials"], columns=["case", "data", "score", "error"])
    trials["repeat"] = trials.groupby("case").cumcount()
    return trials.astype({"score": float})


def _accuracy(figure: Run | None) -> str:
    if figure is None:
        return "not run"
    trials = _trials(figure)
    scored, failed = trials.score.count(), trials.error.count()
    text = "no such call" if not failed else "none"
    if scored:
        mean, error = mean_and_error(trials.score, trials.case)
        text = f"{mean:.3f} ± {error:.3f} ({scored})"
    return f"{text}, {failed} failed" if failed else text


def _paired(new: Run, old: Run | None) -> tuple[str, str]:
    """The mean difference over the trials that both runs scored, and the verdict on it."""
    if old is None:
        return "", ""
    both = _trials(new).merge(_trials(old), on=["case", "repeat", "data"], suffixes=("", "_old"))
    differences = both.score - both.score_old
    change, remarks = "", []
    if differences.count():
        mean, error = mean_and_error(differences, both.case)
        change = f"{mean:+.3f} ± {error:.3f}"
        if abs(mean) > max(_NOISE * error, _NEGLIGIBLE):
            remarks.append("better" if (mean > 0) == (new["better"] == "higher") else WORSE)
    if lost := (both.score.isna() & both.score_old.notna()).sum():
        remarks.append(f"{WORSE}: {lost} trials lost their answer")
    if unpaired := len(new["trials"]) - len(both):
        remarks.append(f"{unpaired} trials drew other data and are not compared")
    return change, "; ".join(remarks)


def _time(seconds: list[float] | None) -> str:
    if seconds is None:
        return "not run"
    return f"{1000 * min(seconds):,.2f} ms" if seconds else "no such call"


def _ratio(new: list[float], old: list[float] | None) -> tuple[str, str]:
    if not old:
        return "", ""
    if not new:
        return "", f"{WORSE}: the call has gone"
    ratio = min(new) / min(old)
    return f"{ratio:.2f}", SLOWER if ratio > _SLOWDOWN else ""


def _is_same(new: Run | None, old: Run, tolerances: dict[str, float]) -> bool:
    if new is None or new.keys() != old.keys():
        return False
    return "error" in new or all(
        np.size(new[key]) == np.size(old[key])
        and np.allclose(new[key], old[key], rtol=0, atol=tolerances.get(key, 0), equal_nan=True)
        for key in new
    )


def _answer(answer: Run | None) -> str:
    if answer is None:
        return "no such call"
    return answer.get("error") or ", ".join(
        f"{key} {' '.join(f'{number:.5g}' for number in np.ravel(value))}"
        for key, value in answer.items()
    )


def _table(headings: list[str], rows: list[list[str]]) -> Iterator[str]:
    if rows:
        widths = [max(map(len, column)) for column in zip(headings, *rows, strict=True)]
        yield ""
        for row in headings, ["-" * width for width in widths], *rows:
            yield f"| {' | '.join(map(str.ljust, row, widths))} |"


def alone(run: Run) -> Iterator[str]:
    rows = [[name, each["better"], _accuracy(each)] for name, each in run["accuracy"].items()]
    yield from _table(["Figure", "Better", "Mean ± standard error (trials)"], rows)
    yield from _table(
        ["Call", "Time"], [[name, _time(each)] for name, each in run["seconds"].items()]
    )
    if answers := [each["answer"] for each in run["public"].values() if each["answer"]]:
        failed = sum("error" in answer for answer in answers)
        yield f"\n{len(answers)} answers on public data are stored, of which {failed} are errors."


def side_by_side(new: Run, old: Run) -> Iterator[str]:
    yield f"Old: {old['checkout']}\nNew: {new['checkout']}"
    rows = []
    for name, figure in new["accuracy"].items():
        earlier = old["accuracy"].get(name)
        rows.append([name, _accuracy(earlier), _accuracy(figure), *_paired(figure, earlier)])
    yield from _table(["Figure", "Old (trials)", "New (trials)", "Paired difference", ""], rows)
    rows = []
    for name, seconds in new["seconds"].items():
        earlier = old["seconds"].get(name)
        rows.append([name, _time(earlier), _time(seconds), *_ratio(seconds, earlier)])
    yield from _table(["Call", "Old", "New", "Ratio", ""], rows)
    shared = [name for name in new["public"] if old["public"].get(name, {}).get("answer")]
    rows = []
    for name in shared:
        now, before = new["public"][name], old["public"][name]["answer"]
        if not _is_same(now["answer"], before, now["tolerances"]):
            rows.append([name, _answer(before), _answer(now["answer"])])
    if shared:
        yield f"\n{len(rows)} of {len(shared)} answers on public data changed."
    yield from _table(["Question", "Old", "New"], rows)
