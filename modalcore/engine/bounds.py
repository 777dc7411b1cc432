"""Upper bounds on the kernel sum S over boxes.

Each is a Taylor model at the box's centre plus a bound on what the model leaves out. A source at
offset u, pooled from points within s of it, is seen from within R = ρ + s of u, where ρ is the
box's half-diagonal. The models are in `_proved` and `_tabulated`, and in `plane`.
"""

from functools import lru_cache
from math import factorial

import numpy as np
from numpy.polynomial import Polynomial

from modalcore.arrays import Floats
from modalcore.engine.compiling import compiled, inner
from modalcore.engine.plane import bound_in_plane
from modalcore.engine.profiles import (
    EVEN,
    FARTHEST,
    coefficients_of,
    decay,
    profile_of,
    square_lengths,
)
from modalcore.engine.sums import Field, Surface, sum_at
from modalcore.engine.tree import BLOCK_SIZE, RADIUS, SPREAD, WEIGHT, gather, new_rows
from modalcore.engine.work import map_chunks
from modalcore.theory.kernels.families import Kernel
from modalcore.theory.kernels.families import kernel as make_kernel

_TOLERANCE = 0.6  # Of the box's size, so that the error of pooling shrinks with the box.
_TABLE_SIZE = 4096


def has_proof(kernel: Kernel) -> bool:
    """Whether the kernel's bounds are rigorous, rather than read from a table with a margin."""
    radial = not profile_of(kernel).product
    return radial and kernel.family in ("biweight", "epanechnikov", "gaussian")


def bound_boxes(surface: Surface, centres: Floats, halves: Floats) -> tuple[Floats, Floats, int]:
    """For boxes centre ± half: upper bounds, estimates of S at the centres, and the work done."""
    kernel, d = surface.kernel, surface.kernel.d
    if d <= 2 and profile_of(kernel).biweight:
        return bound_in_plane(surface, centres, halves)
    boxes, out = np.empty((len(centres), 2, d)), np.empty((len(centres), 2))
    boxes[:, 0], boxes[:, 1] = centres, halves
    bound, table = (_proved, _series(kernel)) if has_proof(kernel) else (_tabulated, _table(kernel))
    profile = profile_of(kernel)
    profile = profile._replace(coefficients=coefficients_of(kernel), near=profile.reach)

    def run(a: int, b: int) -> int:
        field = surface.field()._replace(profile=profile)
        spare = np.empty((d + 2, d)), new_rows(8)
        return bound(field, table, boxes[a:b], out[a:b], *spare)

    work = sum(map_chunks(run, len(boxes), "Ruling out other peaks"))
    return out[:, 0], out[:, 1], work


@lru_cache(maxsize=64)
def _series(kernel: Kernel) -> Floats:
    """With K = φ(r²), rows of polynomials for φ, φ', φ'', and the Taylor terms of φ'''.

    They are in 1 − r² for a compact kernel, and in r², times exp(−r²/2), for the Gaussian.
    """
    profile = profile_of(kernel)
    rows = [Polynomial(coefficients_of(kernel))]
    for _ in range(3):
        last = rows[-1]
        rows.append(-last.deriv() if profile.kind == EVEN else last.deriv() - last / 2)
    rows += [rows[3].deriv(k) / factorial(k) for k in range(1, rows[3].degree() + 1)]
    width = len(coefficients_of(kernel))
    return np.array([np.pad(row.coef, (0, width - len(row.coef))) for row in rows])


@inner
def _horner(coefficients: Floats, x: Floats, out: Floats) -> None:
    for i in range(len(x)):
        out[i] = 0.0
    for k in range(len(coefficients) - 1, -1, -1):
        coefficient = coefficients[k]
        for i in range(len(x)):
            out[i] = out[i] * x[i] + coefficient


@inner
def _expand(field: Field, series: Floats, count: int, rho: float, rows: Floats) -> tuple:
    """One block's share of the crude bound, of S, and of the slack; leaves w φ', w φ'' in rows.

    With e the displacement from u, r² changes by Δ = 2 u·e + |e|², and |Δ| ≤ swing. Then
    φ(r² + Δ) ≤ φ + φ'Δ + φ''Δ²/2 + sup|φ'''| swing³/6 + what crossing the support's edge adds.
    """
    weights, spreads = field.block.masses[WEIGHT], field.block.masses[SPREAD]
    radii, compact = field.block.masses[RADIUS], field.profile.kind == EVEN
    first, second, value, third, term, swing = rows[0], rows[1], rows[2], rows[3], rows[4], rows[5]
    squares, x = rows[6][:count], rows[7][:count]
    square_lengths(field.block.offsets, squares)
    for i in range(count):
        squares[i] = min(squares[i], FARTHEST**2)
        x[i] = 1 - squares[i] if compact else squares[i]
        swing[i] = (2 * np.sqrt(squares[i]) + rho + radii[i]) * (rho + radii[i])
        third[i] = 0.0
    _horner(series[0], x, value)
    _horner(series[1], x, first)
    _horner(series[2], x, second)
    for k in range(len(series) - 1, 2, -1):
        _horner(series[k], x, term)
        for i in range(count):
            third[i] = third[i] * swing[i] + abs(term[i])
    crude = height = slack = 0.0
    if compact:
        for i in range(count):
            # From here on `term` is how far a source can cross the edge, and x what that adds.
            inside = x[i] > 0
            nearest = max(np.sqrt(squares[i]) - rho - radii[i], 0.0)
            term[i] = max(swing[i] - x[i] if inside else 1 - nearest * nearest, 0.0)
            crude += weights[i] if nearest < 1 else 0.0
            base = weights[i] if inside else 0.0
            value[i], first[i], second[i] = base * value[i], base * first[i], base * second[i]
            third[i], x[i] = base * third[i], 0.0
        for k in range(series.shape[1] - 1, 0, -1):
            entering, leaving = max(series[0, k], 0.0), max(series[0, k] * (2 * (k % 2) - 1), 0.0)
            for i in range(count):
                x[i] = (x[i] + (leaving if squares[i] < 1 else entering)) * term[i]
        for i in range(count):
            slack += weights[i] * x[i]
    else:
        for i in range(count):
            nearest = max(np.sqrt(squares[i]) - rho - radii[i], 0.0)
            root = decay(nearest * nearest / 4)  # Bounds φ at every order, by Szegő's inequality.
            crude += weights[i] * root
            base = weights[i] * decay(squares[i] / 2)
            value[i], first[i], second[i] = base * value[i], base * first[i], base * second[i]
            third[i] *= weights[i] * root * root
    for i in range(count):
        # Pooled points average to their centroid, so only their spread enters.
        bowl, lean = max(second[i], 0.0), abs(second[i]) * np.sqrt(squares[i])
        height += value[i]
        slack += spreads[i] * (first[i] + 2 * bowl * squares[i] + 2 * lean * (3 * rho + radii[i]))
        slack += bowl * (rho + radii[i]) ** 4 / 2 + third[i] * swing[i] ** 3 / 6
    return crude, height, slack


@inner
def _half_diagonal(half: Floats) -> float:
    total = 0.0
    for j in range(len(half)):
        total += half[j] * half[j]
    return np.sqrt(total)


@compiled
def _proved(
    field: Field, series: Floats, boxes: Floats, out: Floats, model: Floats, rows: Floats
) -> int:
    """S(centre + δ) ≤ S + slope·δ + δᵀ curvature δ + (cubic·δ) |δ|² + slack."""
    d, work, offsets = boxes.shape[2], 0, field.block.offsets
    curvature, slope, cubic = model, model[d], model[d + 1]
    for box in range(len(boxes)):
        centre, half = boxes[box, 0], boxes[box, 1]
        rho = _half_diagonal(half)
        for j in range(d + 2):
            for k in range(d):
                model[j, k] = 0.0
        crude, height, slack, count = 0.0, 0.0, 0.0, BLOCK_SIZE
        while count == BLOCK_SIZE:
            reach = field.profile.reach + rho
            count = gather(
                field.tree, centre, reach, field.profile.product, _TOLERANCE * rho, field.block
            )
            work += count + 50
            shares = _expand(field, series, count, rho, rows)
            crude, height, slack = crude + shares[0], height + shares[1], slack + shares[2]
            first, second = rows[0], rows[1]
            for j in range(d):
                u, bend, gain, skew = offsets[j], 0.0, 0.0, 0.0
                for i in range(count):
                    bend += first[i]
                    gain += first[i] * u[i]
                    skew += second[i] * u[i]
                curvature[j, j] += bend
                slope[j] += 2 * gain
                cubic[j] += 2 * skew
                for k in range(j + 1):
                    v, bend = offsets[k], 0.0
                    for i in range(count):
                        bend += second[i] * u[i] * v[i]
                    curvature[j, k] += 2 * bend
        upper = height + slack
        for j in range(d):
            # Moving the cross terms onto the diagonal leaves one parabola for each axis.
            bend = curvature[j, j]
            for k in range(d):
                if k != j and half[k] > 0:
                    bend += abs(curvature[max(j, k), min(j, k)])
            step = min(half[j], abs(slope[j]) / (-2 * bend)) if bend < 0 else half[j]
            upper += abs(slope[j]) * step + bend * step * step + abs(cubic[j]) * half[j] * rho * rho
        out[box, 0] = upper if rho < 10 and upper < crude else crude
        out[box, 1] = height
    return work


@lru_cache(maxsize=64)
def _table(kernel: Kernel) -> Floats:
    """Rows of the greatest |G|, |G'| and curvature at each radius and beyond, over G(0)."""
    d = 1 if profile_of(kernel).product else kernel.d
    factor = make_kernel(kernel.family, d, kernel.order)
    radii = np.linspace(0, profile_of(kernel).reach, 8 * _TABLE_SIZE + 1)
    radii = np.clip(radii, 1e-9, radii[-1] - 1e-9)
    points = radii[:, None] * np.eye(d)[0]
    peak = np.exp(factor.log_peak)
    slopes = factor.gradient(points)[:, 0] / peak
    bends = np.abs(np.gradient(slopes, radii))
    if d > 1:
        bends = np.maximum(bends, np.abs(slopes / radii))
    rows = np.abs([factor(points) / peak, 1.02 * slopes, 1.02 * bends])
    table = np.maximum.accumulate(rows[:, ::-1], axis=1)[:, ::-8].copy()
    # A last column holds the jumps of G' at the centre and at the edge.
    return np.column_stack([table, [kernel.has_cusp * 2 * table[1, 0], table[1, -1], 0.0]])


@compiled
def _tabulated(
    field: Field, table: Floats, boxes: Floats, out: Floats, model: Floats, rows: Floats
) -> int:
    """S(centre + δ) ≤ S + slope·δ + slack, for any kernel. A radial one is a product of one."""
    d, work, product, reach = boxes.shape[2], 0, field.profile.product, field.profile.reach
    offsets, masses, slope = field.block.offsets, field.block.masses, model[0]
    cusp, edge, per_unit = table[0, _TABLE_SIZE + 1], table[1, _TABLE_SIZE + 1], _TABLE_SIZE / reach
    for box in range(len(boxes)):
        centre, half = boxes[box, 0], boxes[box, 1]
        rho = _half_diagonal(half)
        height = sum_at(field, field.profile.coefficients, centre, _TOLERANCE * rho, slope)[0]
        crude, upper, count = 0.0, height, BLOCK_SIZE
        for j in range(d):
            upper += abs(slope[j]) * half[j]
        while count == BLOCK_SIZE:
            count = gather(field.tree, centre, reach + rho, product, _TOLERANCE * rho, field.block)
            work += 3 * count + 50
            square_lengths(offsets, rows[0][:count])
            for i in range(count):
                # The product's terms of degree 0, 1 and more in the displacement.
                top, constant, linear, rest = 1.0, 1.0, 0.0, 0.0
                for j in range(d if product else 1):
                    r = abs(offsets[j, i]) if product else np.sqrt(rows[0, i])
                    move = (half[j] if product else rho) + masses[RADIUS, i]
                    if r - move >= reach:
                        top = constant = linear = rest = 0.0
                        break
                    near = int(max(r - move, 0.0) * per_unit)
                    change = table[1, near] * move
                    error = table[2, near] * move * move / 2
                    error += edge * max(move - abs(r - reach), 0.0) + cusp * max(move - r, 0.0)
                    error, level = min(error, 2 * change), table[0, near]
                    rest = rest * (level + change + error) + linear * (change + error)
                    rest += constant * error
                    linear = linear * level + constant * change
                    constant, top = constant * level, top * level
                crude += masses[WEIGHT, i] * top
                upper += masses[WEIGHT, i] * rest
        out[box, 0] = upper if upper < crude else crude
        out[box, 1] = height
    return work
