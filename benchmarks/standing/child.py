"""The process that calls the scored checkout: `python child.py answer|time CALLS RESULTS`.

It uses only the public API, and imports nothing from `benchmarks`, whose cases need today's
modalcore. Calls arrive as a pickle of NumPy and pandas objects, and results leave as JSON.
"""

import inspect
import json
import pickle
import sys
from collections.abc import Callable
from functools import partial
from pathlib import Path
from time import perf_counter
from typing import Any

import numpy as np

import modalcore as mc

Answer = dict[str, Any]

_ROUNDS = 6
_SECONDS_PER_ROUND = 0.15


def _mode(estimate: Any, truth: Any) -> Answer:
    region = estimate.confidence_region()
    answer = {"mode": estimate.location, "lower": region.lower, "upper": region.upper}
    if truth is not None:
        answer["covers"] = region.contains(truth)
    return answer | {"rivals": len(region.rivals)}


_READERS: dict[str, Callable[[Any, Any], Answer]] = {
    "estimate_mode": _mode,
    "count_modes": lambda found, _: {"peaks": found.count},
    "mode_clusters": lambda found, _: {"labels": found.labels},
    "compare_modes": lambda found, _: {"p_value": found.p_value},
    "modal_regression": lambda found, _: {"intercept": found.intercept, "slope": found.coef},
    "modal_curves": lambda found, _: {"branches": len(found.branches)},
}


def _is_offered(function: str, keywords: dict[str, Any]) -> bool:
    if not hasattr(mc, function):
        return False
    return set(keywords) <= set(inspect.signature(getattr(mc, function)).parameters)


def _answer(function: str, arguments: tuple, keywords: dict[str, Any], truth: Any) -> Answer | None:
    """The answer, or the error in its place. None means that this checkout lacks the call."""
    if not _is_offered(function, keywords):
        return None
    try:
        if isinstance(keywords.get("domain"), tuple):
            name, numbers = keywords["domain"]
            keywords = keywords | {"domain": getattr(mc, name)(*numbers)}
        return _READERS[function](getattr(mc, function)(*arguments, **keywords), truth)
    except Exception as error:  # The scores count it as a failure.
        return {"error": f"{type(error).__name__}: {error}"}


def _ready(function: str, arguments: tuple) -> Callable[[], object]:
    """The call to time. What it starts from is made anew, since results keep what they compute."""
    if function == "confidence_region":
        return mc.estimate_mode(*arguments).confidence_region
    if function == "find_modes":
        return partial(mc.find_modes, mc.kde(*arguments))
    if function == "kde":  # A density may put off its work until it is evaluated.
        return lambda: mc.kde(*arguments)(arguments[0][:200])
    return partial(getattr(mc, function), *arguments)


def _seconds(function: str, arguments: tuple) -> list[float]:
    times: list[float] = []
    deadline = perf_counter() + _SECONDS_PER_ROUND
    while not times or perf_counter() < deadline:
        call = _ready(function, arguments)
        start = perf_counter()
        call()
        times.append(perf_counter() - start)
    return times


def time(calls: list[tuple]) -> list[list[float]]:
    """Each call's times. The calls take turns, so that a busy moment spoils only one round."""
    times: list[list[float]] = [[] for _ in calls]
    for _round in range(_ROUNDS):
        for seen, (function, arguments, *_) in zip(times, calls, strict=True):
            if function == "confidence_region" or hasattr(mc, function):
                seen += _seconds(function, arguments)
    return times


def answer(calls: list[tuple]) -> list[Answer | None]:
    return [_answer(*call) for call in calls]


if __name__ == "__main__":
    job, source, target = sys.argv[1:]
    results = {"answer": answer, "time": time}[job](pickle.loads(Path(source).read_bytes()))
    Path(target).write_text(json.dumps(results, default=lambda value: np.asarray(value).tolist()))
