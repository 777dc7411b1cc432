"""The kernel summed over the residuals of lines: Σ w_i K(y_i − B x_i) / K(0)."""

import numpy as np

from modalcore.arrays import Floats
from modalcore.engine.compiling import compiled
from modalcore.engine.profiles import KernelData, Terms, fill_terms, profile_of
from modalcore.engine.sums import dot, working_memory
from modalcore.engine.tree import BLOCK_SIZE, Block
from modalcore.theory.kernels.families import Kernel


def residual_sums(
    kernel: Kernel, design: Floats, responses: Floats, weights: Floats, lines: Floats, slopes: bool
) -> tuple[Floats, Floats, Floats]:
    """For (count, d, P) lines B, with the design X as (P, n) and the responses as (d, n).

    Returns the sums, their gradients in B, and the matrices X |w g| Xᵀ, where g is the mean-shift
    weight. A product kernel has a matrix for each response. Without `slopes`, only the sums are
    not empty.
    """
    profile, (count, d, terms) = profile_of(kernel), lines.shape
    heights, gradients = np.zeros(count), np.zeros((count, d * slopes, terms))
    grams = np.zeros((count, (d if profile.product else 1) * slopes, terms, terms))
    x, y, w, b = (np.require(a, float, ["C", "W"]) for a in (design, responses, weights, lines))
    _add_up(profile, x, y, w, b, *working_memory(d), heights, gradients, grams)
    return heights, gradients, grams


@compiled
def _add_up(
    profile: KernelData,
    design: Floats,
    responses: Floats,
    weights: Floats,
    lines: Floats,
    block: Block,
    terms: Terms,
    heights: Floats,
    gradients: Floats,
    grams: Floats,
) -> None:
    for start in range(0, len(weights), BLOCK_SIZE):
        count = min(BLOCK_SIZE, len(weights) - start)
        masses, spare = weights[start:], terms.squares[:count]
        for k in range(len(lines)):
            for j in range(len(responses)):
                misses, y = block.offsets[j], responses[j][start:]
                for i in range(count):
                    misses[i] = y[i]
                for p in range(len(design)):
                    slope, x = lines[k, j, p], design[p][start:]
                    for i in range(count):
                        misses[i] -= slope * x[i]
            fill_terms(profile, block.offsets, count, terms)
            heights[k] += dot(terms.values[:count], masses)
            for j in range(gradients.shape[1]):
                shift_weights = terms.shift_weights[j if profile.product else 0]
                misses = block.offsets[j]
                for i in range(count):
                    spare[i] = masses[i] * shift_weights[i] * misses[i]
                for p in range(len(design)):
                    gradients[k, j, p] += dot(spare, design[p][start:])
            for j in range(grams.shape[1]):
                for p in range(len(design)):
                    shift_weights, x = terms.shift_weights[j], design[p][start:]
                    for i in range(count):
                        spare[i] = masses[i] * abs(shift_weights[i]) * x[i]
                    for q in range(p + 1):
                        grams[k, j, p, q] += dot(spare, design[q][start:])
                        grams[k, j, q, p] = grams[k, j, p, q]
