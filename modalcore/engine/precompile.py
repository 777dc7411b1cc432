"""Compile part of the engine into the cache, from a second process.

Numba compiles one function at a time in each process. While the app compiles the tree and the
climber, this does what the first result needs next.
"""

import numpy as np

from modalcore.engine.bounds import bound_boxes
from modalcore.engine.sums import Surface, kernel_terms
from modalcore.engine.tree import Tree
from modalcore.engine.walls import Walls
from modalcore.theory.kernels.families import kernel


def main() -> None:
    point, links = np.zeros((1, 1)), np.array([[0, 1, 1]], np.int32)
    one_row = Tree(np.array([[0.0], [1.0]]), links, np.eye(1, 3), np.zeros((1, 3, 1)))
    surface = Surface(one_row, kernel(), Walls.none(1))
    bound_boxes(surface, point, point)
    surface.evaluate(point)
    surface.neighbours(point[0])
    kernel_terms(surface.kernel, point)


if __name__ == "__main__":
    main()
