"""Which peak each point belongs to, by links to higher neighbours."""

import numpy as np

from modalcore.arrays import Floats, Ints
from modalcore.engine.approximate_density import approximate_density
from modalcore.engine.basins import Ascent
from modalcore.engine.neighbours import distinct, follow, nearest_higher, ranks
from modalcore.engine.sums import Surface

_EXACT_POINTS = 20_000


def link_heights(surface: Surface, points: Floats) -> Floats:
    """The heights that quick shift compares: exact, unless there are very many points."""
    if len(surface.points) <= _EXACT_POINTS:
        return surface.heights(points)
    rough = approximate_density(surface)
    return (rough.surface if rough.thinned else surface).heights(points, surface.rough)


def quick_shift(surface: Surface, points: Floats, within: float) -> tuple[Ascent, Ints]:
    """Link each point to its nearest higher one `within` reach. Returns the trees and the links.

    The peaks are the points with no such neighbour, and link to themselves.
    """
    first, place_of = distinct(points)
    places = points[first]
    levels = ranks(link_heights(surface, places)).astype(float)
    links = nearest_higher(places, levels, places, levels, within)
    links = np.where(links < 0, np.arange(len(places)), links)
    roots, labels = np.unique(follow(links), return_inverse=True)
    heights = surface.heights(places[roots])
    labels = np.where(heights[labels] > 0, labels, -1)
    return Ascent(labels[place_of], places[roots], heights), first[links][place_of]
