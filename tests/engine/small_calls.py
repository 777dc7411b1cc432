"""Calls whose answers are compared between processes."""

import io
import time

import numpy as np

import modalcore as mc
from modalcore.engine.ties import count_ties
from modalcore.engine.work import map_chunks, threads


def answers():
    """Between them they run every compiled function, on few enough rows for plain Python."""
    rng = np.random.default_rng(0)
    rows = rng.normal(size=(60, 2)) + np.repeat([[0.0, 0.0], [6.0, 3.0]], [40, 20], axis=0)
    x, y = rows.T
    found = {
        "automatic": mc.estimate_mode(x).location,
        "many rows": mc.estimate_mode(rng.gamma(3, size=5001), bandwidth=1.0).location,
        "ties": count_ties(np.round(x))[1],
        "circular": mc.estimate_mode(x % 6, bandwidth=1.0, domain=mc.Circular(6)).location,
        "clusters": mc.mode_clusters(rows).labels,
        "regression": mc.modal_regression(x[:20], y[:20], bandwidth=2.0).predict(x[:2]),
    }
    for family in "biweight", "triweight", "gaussian":
        found[family] = mc.estimate_mode(rows, kernel=family, bandwidth=2.5).location
    for family in "triangle", "laplace", "logistic":
        density = mc.kde(rows, kernel=family, form="product", bandwidth=1.0)
        found[family] = density([*rows[:3], [1e6, 0.0]])
    return {name: np.asarray(answer).tolist() for name, answer in found.items()}


def answers_from_every_pool():
    """Those of the reader, the engine and a study."""
    from modalcore.study import Design, run_study

    text = "a,b\n" + "\n".join(f"{k % 101},{k % 103}" for k in range(12_000))
    frame = mc.read_table(io.BytesIO(text.encode())).frame

    def slowly(start, stop):
        time.sleep(0.005)
        return range(start, stop)

    with threads(2):
        items = [item for chunk in map_chunks(slowly, 20, "") for item in chunk]
    study = run_study(Design(families="biweight", sizes=30, trials=3))
    return [frame.sum().tolist(), items, study.fits(1, 30).tolist()]
