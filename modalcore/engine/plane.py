"""Upper bounds on a Biweight sum over boxes in one or two columns: the default case, made quick.

A source at offset u from a box's centre, with x = 1 − |u|², adds (x − 2 u·δ − |δ|²)₊² at a
displacement δ. If x > 0 that is at most the polynomial without its cut-off. If not, it is at most
(x − 2 u·δ)₊², which is convex, so that the sum of those is highest at a corner of the box. Boxes
that lie close together share one walk of the tree.
"""

import numpy as np

from modalcore.arrays import Floats, Ints
from modalcore.engine.compiling import compiled, inner
from modalcore.engine.sums import Surface
from modalcore.engine.tree import BLOCK_SIZE, RADIUS, SPREAD, WEIGHT, Block, Tree, extremes, gather
from modalcore.engine.work import map_chunks

_TOLERANCE = 0.6  # Of the box's size.
_GROUP_SIDE, _GROUP_SIZE = 0.4, 128
_SUMS = 15


def bound_in_plane(surface: Surface, centres: Floats, halves: Floats) -> tuple[Floats, Floats, int]:
    """`bound_boxes` for the Biweight. A line is a plane on which nothing has a second offset."""
    m, d = centres.shape
    rho = np.hypot.reduce(halves, axis=1, initial=0.0)
    order, starts = _groups(centres, rho)
    centres, rho, firsts = centres[order], rho[order], starts[:-1]
    hubs = (np.minimum.reduceat(centres, firsts) + np.maximum.reduceat(centres, firsts)) / 2
    boxes, sums = np.zeros((m, 5)), np.zeros((m, _SUMS))
    boxes[:, :d] = centres - hubs.repeat(starts[1:] - firsts, axis=0)
    boxes[:, 2 : 2 + d], boxes[:, 4] = halves[order], rho
    reaches = 1 + np.maximum.reduceat(np.hypot(boxes[:, 0], boxes[:, 1]) + rho, firsts)
    groups = np.column_stack([reaches, _TOLERANCE * np.minimum.reduceat(rho, firsts), hubs])

    def run(a: int, b: int) -> int:
        block = surface.field().block
        second = block.offsets[1] if d == 2 else np.zeros(BLOCK_SIZE)
        return _add_up(surface.tree, block, second, groups[a:b], starts[a:], boxes, sums)

    work = sum(map_chunks(run, len(groups), "Ruling out other peaks"))
    out = np.empty((2, m))
    out[:, order] = _uppers(sums.T, boxes.T[2:4], rho), sums[:, 0]
    return out[0], out[1], work


def _groups(centres: Floats, rho: Floats) -> tuple[Ints, Ints]:
    """An order that brings near boxes of like size together, and where each group starts in it."""
    sizes = np.floor(np.log2(rho + 1e-9))
    sides = np.maximum(2 ** (sizes + 2), _GROUP_SIDE)
    keys = np.vstack([sizes, np.rint((centres - centres[len(rho) // 2]).T / sides)])
    order, new = np.lexsort(keys), np.ones(len(rho) + 1, bool)
    keys = keys[:, order]
    new[1:-1] = (keys[:, 1:] != keys[:, :-1]).any(axis=0)
    new[::_GROUP_SIZE] = True
    return order, np.flatnonzero(new)


def _uppers(sums: Floats, halves: Floats, rho: Floats) -> Floats:
    """The polynomial's bound with its slack, or the weight within reach where that is less."""
    height, shift_weight, mass, uu, uv = sums[:5]
    with np.errstate(all="ignore"):  # A box may be as wide as the range of floats.
        slopes, leans = 4 * np.abs(sums[5:7]), 4 * np.abs(sums[7:9])
        # With the cross term and the higher ones moved onto the diagonal, each axis has a parabola.
        shared = 4 * np.abs(uv) + (leans * halves).sum(axis=0) + mass * rho * rho - 2 * shift_weight
        bends = 4 * np.array([uu, mass - shift_weight - uu]) + shared
        steps = np.where(bends < 0, np.minimum(halves, slopes / (-2 * bends)), halves)
        uppers = height + ((slopes + bends * steps) * steps).sum(axis=0)
        uppers += sums[9:13].max(axis=0) + sums[13]
    crude = mass + sums[14]
    return np.where((rho < 10) & (uppers < crude), uppers, crude)


@inner
def _inside(us: Floats, vs: Floats, weights: Floats, box: Floats) -> tuple:
    """Over the sources with x > 0, the sums of w times x², x, 1, u², u v, x u, x v, u and v."""
    height = shift_weight = mass = uu = uv = xu = xv = lean_u = lean_v = 0.0
    right, up = box[0], box[1]
    for i in range(len(us)):
        u, v, weight = us[i] + right, vs[i] + up, weights[i]
        x = 1 - u * u - v * v
        w = weight if x > 0 else 0.0
        wx, wu = w * x, w * u
        height, shift_weight, mass = height + wx * x, shift_weight + wx, mass + w
        uu, uv, xu, xv = uu + wu * u, uv + wu * v, xu + wx * u, xv + wx * v
        lean_u, lean_v = lean_u + wu, lean_v + w * v
    return height, shift_weight, mass, uu, uv, xu, xv, lean_u, lean_v


@inner
def _slack(us: Floats, vs: Floats, masses: Floats, box: Floats) -> tuple:
    """What the other sources add at each corner, what pooling hides, and their weight in reach.

    Pooled points average to their centroid, so they add at most half their spread times the
    kernel's greatest curvature where they can be. That is 12 r² − 4, up to r = 1.
    """
    weights, spreads, radii = masses[WEIGHT], masses[SPREAD], masses[RADIUS]
    right, up, wide, high, rho = box[0], box[1], 2 * box[2], 2 * box[3], box[4]
    first = second = third = fourth = hidden = crude = 0.0
    for i in range(len(us)):
        u, v, weight, move = us[i] + right, vs[i] + up, weights[i], rho + radii[i]
        x = 1 - u * u - v * v
        w = 0.0 if x > 0 else weight
        rising, falling = u * wide + v * high, u * wide - v * high
        first += w * max(x + rising, 0.0) ** 2
        second += w * max(x - rising, 0.0) ** 2
        third += w * max(x + falling, 0.0) ** 2
        fourth += w * max(x - falling, 0.0) ** 2
        w = weight if x + move * (2 + move) > 0 else 0.0
        farthest = 1 - x + move * (2 - x + move)  # Its square, by 2 r ≤ 1 + r².
        hidden += w * spreads[i] * (6 * min(farthest, 1.0) - 2)
        crude += 0.0 if x > 0 else w
    return first, second, third, fourth, hidden, crude


@compiled
def _add_up(
    tree: Tree, block: Block, vs: Floats, groups: Floats, starts: Ints, boxes: Floats, sums: Floats
) -> int:
    """A group holds its reach, tolerance and hub; a box, its offset from the hub, halves and ρ."""
    work, masses = 0, block.masses
    square = len(groups) < 0  # A bare False has a type of its own, and would compile `gather` anew.
    for g in range(len(groups)):
        group, count = groups[g], BLOCK_SIZE
        while count == BLOCK_SIZE:
            count = gather(tree, group[2:], group[0], square, group[1], block)
            if count == 0:
                break
            us = block.offsets[0][:count]
            (left, right), (low, high) = extremes(us), extremes(vs[:count])
            radius = extremes(masses[RADIUS][:count])[1]
            for k in range(starts[g], starts[g + 1]):
                box, totals = boxes[k], sums[k]
                u, v = abs(box[0] + (left + right) / 2), abs(box[1] + (low + high) / 2)
                wide, tall, move = (right - left) / 2, (high - low) / 2, box[4] + radius
                nearest = max(u - wide, 0.0) ** 2 + max(v - tall, 0.0) ** 2
                if nearest < 1.001:
                    shares = _inside(us, vs, masses[WEIGHT], box)
                    for j in range(len(shares)):
                        totals[j] += shares[j]
                farthest = (u + wide) ** 2 + (v + tall) ** 2
                if nearest < (1.001 + move) ** 2 and (radius > 0 or farthest > 0.999):
                    others = _slack(us, vs, masses, box)
                    for j in range(len(others)):
                        totals[9 + j] += others[j]
                work += count + 50
    return work
