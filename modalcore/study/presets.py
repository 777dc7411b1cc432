"""Ready designs, for the Simulation page and for `modalcore study --preset`."""

from typing import NamedTuple

from modalcore.study.design import Design
from modalcore.study.paper import PAPER_DESIGN
from modalcore.theory.kernels.families import FORMS

_WITHOUT_CUSP = ("biweight", "epanechnikov", "gaussian")
_SIZES = (100, 400, 1600)


class Preset(NamedTuple):
    title: str
    design: Design


PRESETS = {
    "kernels": Preset("Four kernels", Design(sizes=_SIZES, trials=100)),
    "orders": Preset("Higher orders", Design(families=["biweight"], orders=[2, 4, 6])),
    "forms": Preset(
        "Radial or product",
        Design(dimensions=[2], families=["biweight", "epanechnikov"], forms=FORMS, sizes=_SIZES),
    ),
    "automatic": Preset(
        "Automatic bandwidth",
        Design(density="gamma", families=_WITHOUT_CUSP, sizes=_SIZES, trials=100, rule="auto"),
    ),
    "in-sample": Preset("In-sample mode", Design(estimator="in-sample-mode", sizes=_SIZES)),
    "regression": Preset(
        "Modal regression",
        Design(estimator="regression", families=_WITHOUT_CUSP, sizes=(400, 1600, 6400), trials=40),
    ),
    "clusters-1d": Preset(
        "Clusters on a line",
        Design(
            estimator="clusters",
            density="two-groups",
            families=["biweight", "gaussian"],
            sizes=(400, 1600, 6400),
            trials=60,
        ),
    ),
    "clusters-2d": Preset(
        "Clusters in the plane",
        Design(
            estimator="clusters",
            density="three-groups",
            dimensions=[2],
            families=["biweight", "gaussian"],
            sizes=(400, 1600, 6400),
            trials=20,
            rule="auto",
        ),
    ),
    "paper": Preset("The whole paper", PAPER_DESIGN),
}
