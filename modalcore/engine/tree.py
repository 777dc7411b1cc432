"""A k-d tree built by counting sorts, and the walk that collects a point's neighbours.

One counting sort makes up to 14 levels of midpoint splits, so building takes about linear time.
Each sort spans only its own points' range, so an outlier costs one more pass and nothing else.
"""

from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from modalcore.arrays import Floats
from modalcore.engine.compiling import compiled, inner
from modalcore.engine.images import gather_images

Indices = NDArray[np.int32]

BLOCK_SIZE = 288  # Neighbours handled at once: enough to vectorise, few enough to stay in cache.
_LEAF = 32
_MAX_BITS = 14
_NO_BOUNDARIES = np.empty((0, 0))

START, STOP, SKIP = range(3)
WEIGHT, SPREAD, RADIUS = range(3)
CENTROID, LOW, HIGH = range(3)


class Tree(NamedTuple):
    """Nodes are in preorder: a node's children are the next node and that one's SKIP."""

    columns: Floats  # (d + 1, n): the sorted points, then their weights
    links: Indices  # (nodes, 3): range of points, and the first node after the subtree
    masses: Floats  # (nodes, 3): weight, mean and greatest distance² / distance from the centroid
    boxes: Floats  # (nodes, 3, d): centroid and bounding box
    axis: int = -1  # for a slab, which has no nodes: the axis that its points are sorted along
    boundaries: Floats = _NO_BOUNDARIES  # as (3, d), if the walk must find the reflected points


class Block(NamedTuple):
    """Working memory for a batch of sources: single points, or nodes pooled at their centroid."""

    offsets: Floats  # (d, BLOCK_SIZE): the query point minus each source
    masses: Floats  # (3, BLOCK_SIZE): as in Tree
    cursor: Indices  # where the walk stands: next node, and the points not yet handed out


def new_rows(count: int) -> Floats:
    """(count, BLOCK_SIZE) working memory that starts on a cache line, as vector code likes."""
    memory = np.empty(count * BLOCK_SIZE + 8)
    skip = -memory.__array_interface__["data"][0] % 64 // 8
    return memory[skip : skip + count * BLOCK_SIZE].reshape(count, BLOCK_SIZE)


def new_block(d: int) -> Block:
    memory = new_rows(d + 3)
    return Block(memory[:d], memory[d:], np.zeros(3 + d, np.int32))


def build_tree(columns: Floats, weights: Floats) -> Tree:
    """The tree over (d + 1, n) `columns`, sorted in place. It fills the last row with `weights`."""
    # Numba 0.60 confuses the code for trees of two memory layouts, and gives wrong sums.
    columns = np.ascontiguousarray(columns)
    d, n = len(columns) - 1, columns.shape[1]
    links = np.empty((2 * n, 3), np.int32)  # Pages that are never touched cost nothing.
    # One broadcast weight needs no sorting, and until the end its row is free for the sort to use.
    equal = weights.strides == (0,)
    if not equal:
        columns[d] = weights
    count = _split(
        columns,
        d if equal else d + 1,
        # On a line even a large leaf is short, and larger leaves save a second sort.
        min(max(n // 2000, _LEAF), 512) if d == 1 else _LEAF,
        links,
        np.empty((n + 1, 2), np.int32),
        np.zeros(n, np.int32),
        columns[d] if equal else np.empty(n),
        np.empty((3, d)),
        np.empty((2, (1 << _MAX_BITS) + 1), np.int32),
    )
    if equal:
        columns[d] = weights[0]
    tree = Tree(columns, links[:count].copy(), np.empty((count, 3)), np.empty((count, 3, d)))
    _summarise(tree)
    return tree


def build_slab(columns: Floats, axis: int) -> Tree:
    """A tree with no nodes, over (d + 1, n) `columns` with weights, which it sorts along `axis`.

    A point's sources are then one run of memory. For a few thousand points, summing the whole run
    is quicker than walking a tree to sum fewer.
    """
    nodes = np.empty((0, 3), np.int32), np.empty((0, 3)), np.empty((0, 3, len(columns) - 1))
    return Tree(columns.take(columns[axis].argsort(), axis=1), *nodes, axis)


def widest_axis(columns: Floats, periodic: NDArray[np.bool_]) -> int:
    """The axis of (d, n) `columns` along which fewest points are within 1 of one another."""
    some = columns[:, :: 1 + columns.shape[1] // 200]
    return int((np.minimum(np.abs(some - some[:, ::-1]), 5).sum(axis=1) - 1e9 * periodic).argmax())


def shrunk(tree: Tree, factor: float) -> Tree:
    """The tree of the same points divided by `factor`, which needs no sorting."""
    divisors = np.append(np.full(len(tree.columns) - 1, factor), 1.0)
    masses = tree.masses / [1.0, factor**2, factor]
    return Tree(tree.columns / divisors[:, None], tree.links, masses, tree.boxes / factor)


@inner
def _wide(index: int) -> int:
    """An index in 64 bits, so that all arithmetic on it has one type."""
    return index + 0


@partial(compiled, entry=False, finite=True)
def extremes(values: Floats) -> tuple[float, float]:
    low = high = values[0]
    for i in range(len(values)):
        low = values[i] if values[i] < low else low
        high = values[i] if values[i] > high else high
    return low, high


@inner
def _cell_keys(
    columns: Floats, start: int, keys: Indices, bits: int, axes: Floats, tables: Indices
) -> bool:
    """Number each point's cell, one bit for each halving of the widest side. False if all tie."""
    low, extent, side = axes[0], axes[1], axes[2]
    halved, table = tables[0], tables[1]
    for j in range(len(low)):
        low[j], high = extremes(columns[j][start : start + len(keys)])
        extent[j] = side[j] = high - low[j]
    for bit in range(bits - 1, -1, -1):
        widest = 0
        for j in range(len(low)):
            if side[j] > side[widest]:
                widest = j
        if side[widest] < 1e-290:
            return False
        halved[bit] = widest
        side[widest] /= 2
    for i in range(len(keys)):
        keys[i] = 0
    for j in range(len(low)):
        table[0], cells = 0, 1
        for bit in range(bits):
            if halved[bit] == j:
                for cell in range(cells):
                    table[cells + cell] = table[cell] | (1 << bit)
                cells *= 2
        if cells > 1:
            values, origin, stretch = columns[j][start:], low[j], cells / extent[j]
            table[cells] = table[cells - 1]
            for i in range(len(keys)):
                keys[i] |= table[np.uint32((values[i] - origin) * stretch)]
    return True


@inner
def _sort_by_key(
    rows: Floats, start: int, keys: Indices, bits: int, spare: Floats, ends: Indices
) -> None:
    for key in range(1 << bits):
        ends[key] = 0
    for i in range(len(keys)):
        ends[np.uint32(keys[i])] += 1
    total = 0
    for key in range(1 << bits):
        ends[key], total = total, total + ends[key]
    for i in range(len(keys)):
        cell = np.uint32(keys[i])
        keys[i] = ends[cell]  # For a moment, the point's destination.
        ends[cell] += 1
    for j in range(len(rows)):
        values = rows[j][start:]
        for i in range(len(keys)):
            spare[np.uint32(keys[i])] = values[i]
        for i in range(len(keys)):
            values[i] = spare[i]
    first = 0
    for key in range(1 << bits):
        run = keys[first : ends[key]]
        for i in range(len(run)):
            run[i] = key
        first = ends[key]


@compiled
def _split(
    columns: Floats,
    moving_rows: int,
    leaf_size: int,
    links: Indices,
    stack: Indices,
    keys: Indices,
    spare: Floats,
    axes: Floats,
    tables: Indices,
) -> int:
    """Sort the points and list the nodes, marking leaves with SKIP = 1. Returns their number."""
    stack[0, START], stack[0, STOP] = 0, len(keys)
    depth, count = 1, 0
    while depth:
        depth -= 1
        start, stop = _wide(stack[depth, START]), _wide(stack[depth, STOP])
        leaf = stop - start <= leaf_size
        if not leaf and keys[start] == keys[stop - 1]:
            bits = 2
            while bits < _MAX_BITS and (leaf_size << bits) < 8 * (stop - start):
                bits += 1
            leaf = not _cell_keys(columns, start, keys[start:stop], bits, axes, tables)
            if not leaf:
                _sort_by_key(columns[:moving_rows], start, keys[start:stop], bits, spare, tables[0])
        links[count, START], links[count, STOP], links[count, SKIP] = start, stop, leaf
        count += 1
        if not leaf:
            shift = 0
            while (keys[start] ^ keys[stop - 1]) >> (shift + 1):
                shift += 1
            left, right = start, stop - 1
            while right - left > 1:
                middle = (left + right) // 2
                if (keys[middle] >> shift) & 1:
                    right = middle
                else:
                    left = middle
            stack[depth, START], stack[depth, STOP] = right, stop
            stack[depth + 1, START], stack[depth + 1, STOP] = start, right
            depth += 2
    return count


@compiled
def _summarise(tree: Tree) -> None:
    """Fill in each node's SKIP, masses and box, children before parents."""
    columns, links, masses, boxes, _, _ = tree
    d = boxes.shape[2]
    for node in range(len(links) - 1, -1, -1):
        weight = spread = radius = 0.0
        if links[node, SKIP]:
            links[node, SKIP] = node + 1
            start, stop = links[node, START], links[node, STOP]
            weights = columns[d][start:stop]
            for i in range(len(weights)):
                weight += weights[i]
            for j in range(d):
                values = columns[j][start:stop]
                low, high = extremes(values)
                first = second = 0.0
                for i in range(len(values)):
                    first += weights[i] * (values[i] - low)
                    second += weights[i] * (values[i] - low) ** 2
                boxes[node, CENTROID, j] = low + first / weight
                boxes[node, LOW, j], boxes[node, HIGH, j] = low, high
                spread += max(second / weight - (first / weight) ** 2, 0.0)
        else:
            a = node + 1
            b = links[a, SKIP]
            links[node, SKIP] = links[b, SKIP]
            weight = masses[a, WEIGHT] + masses[b, WEIGHT]
            share = masses[b, WEIGHT] / weight
            spread = (1 - share) * masses[a, SPREAD] + share * masses[b, SPREAD]
            for j in range(d):
                gap = boxes[b, CENTROID, j] - boxes[a, CENTROID, j]
                boxes[node, CENTROID, j] = boxes[a, CENTROID, j] + share * gap
                boxes[node, LOW, j] = min(boxes[a, LOW, j], boxes[b, LOW, j])
                boxes[node, HIGH, j] = max(boxes[a, HIGH, j], boxes[b, HIGH, j])
                spread += share * (1 - share) * gap * gap
        for j in range(d):
            centroid = boxes[node, CENTROID, j]
            radius += max(centroid - boxes[node, LOW, j], boxes[node, HIGH, j] - centroid) ** 2
        masses[node, WEIGHT], masses[node, SPREAD] = weight, spread
        masses[node, RADIUS] = np.sqrt(radius)


@inner
def position(values: Floats, x: float) -> int:
    """How many of the sorted `values` are below x."""
    low, high = 0, len(values)
    while low < high:
        middle = (low + high) // 2
        low, high = (middle + 1, high) if values[middle] < x else (low, middle)
    return low


@inner
def gather(
    tree: Tree, point: Floats, reach: float, square: bool, tolerance: float, out: Block
) -> int:
    """Fill `out` with the next sources that may lie within `reach` of `point`; return how many.

    A node whose radius is at most `tolerance` comes as one source. `square` measures the reach
    along each axis. The last call returns fewer than BLOCK_SIZE, and rewinds the cursor.
    """
    columns, links, masses, boxes, _, boundaries = tree
    if len(boundaries):
        return gather_images(
            columns, boundaries, point, reach, square, out.offsets, out.masses, out.cursor
        )
    d, count = len(point), 0
    node, start, stop = _wide(out.cursor[0]), _wide(out.cursor[1]), _wide(out.cursor[2])
    if tree.axis >= 0 and stop == 0:
        along, x = columns[tree.axis], point[tree.axis]
        start, stop = position(along, x - reach), position(along, x + reach)
    while count < BLOCK_SIZE:
        if start < stop:
            run = min(stop - start, BLOCK_SIZE - count)
            for j in range(d):
                values, offsets, origin = columns[j][start:], out.offsets[j][count:], point[j]
                for i in range(run):
                    offsets[i] = origin - values[i]
            values, weights = columns[d][start:], out.masses[WEIGHT][count:]
            spreads, radii = out.masses[SPREAD][count:], out.masses[RADIUS][count:]
            for i in range(run):
                weights[i], spreads[i], radii[i] = values[i], 0.0, 0.0
            start, count = start + run, count + run
            continue
        if node == len(links):
            node = start = stop = 0
            break
        near = far = 0.0
        for j in range(d):
            below, above = boxes[node, LOW, j] - point[j], point[j] - boxes[node, HIGH, j]
            least, most = max(below, above, 0.0) ** 2, min(below, above) ** 2
            near = max(near, least) if square else near + least
            far = max(far, most) if square else far + most
        after, rows = _wide(links[node, SKIP]), links[node, STOP] - links[node, START]
        if near > reach * reach:
            node = after
        elif masses[node, RADIUS] <= tolerance:
            for j in range(d):
                out.offsets[j, count] = point[j] - boxes[node, CENTROID, j]
            for k in range(3):
                out.masses[k, count] = masses[node, k]
            node, count = after, count + 1
        elif after == node + 1 or (
            # Below this node neither pruning nor pooling would save enough to pay for the walk.
            (far <= 2 * reach * reach or rows <= 12 * d * d)
            and rows <= _LEAF * (after - node)  # More than that are ties, which pool exactly.
            and (tolerance / masses[node, RADIUS]) ** d * (after - node) < 0.25
        ):
            node, start, stop = after, _wide(links[node, START]), _wide(links[node, STOP])
        else:
            node += 1
    out.cursor[0], out.cursor[1], out.cursor[2] = node, start, stop
    return count
