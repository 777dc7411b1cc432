"""What the theory asks of a density whose truth is known."""

from abc import ABC, abstractmethod
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from modalcore.arrays import Floats, bad_rng, is_whole
from modalcore.errors import InputError
from modalcore.lazy import cached_property

Seed = np.random.Generator | int | Sequence[int] | np.random.SeedSequence | None


class KnownDensity(ABC):
    """A density with exact derivatives. Points are (m, d), or (m,) when d = 1.

    The `relative_` quantities are divided by the density at the point, so that they stay in
    floating point's range in any dimension.
    """

    d: int

    @property
    @abstractmethod
    def modes(self) -> Floats:
        """The local maxima, (k, d), highest first."""

    @abstractmethod
    def log_pdf(self, points: ArrayLike) -> Floats: ...

    @abstractmethod
    def derivative(self, index: int | Sequence[int], points: ArrayLike) -> Floats:
        """∂^index f at the points, where `index` holds one order a coordinate."""

    @abstractmethod
    def relative_hessian(self, point: Floats) -> Floats:
        """The Hessian over f at a critical point. An `InputError` if it is singular."""

    @abstractmethod
    def relative_bias_terms(self, point: Floats, directions: Floats, order: int) -> Floats:
        """Rows that sum to ∇ (Σ_j (l_j · ∇)²)^(order/2) f / f, for the columns l_j given.

        They are left unsummed so that the caller can tell a small sum from rounding error.
        """

    @abstractmethod
    def _draw(self, n: int, rng: np.random.Generator) -> Floats: ...

    @property
    def mode(self) -> Floats:
        """The global maximum, (d,)."""
        return self.modes[0]

    @cached_property
    def valleys(self) -> Floats:
        """The local minimum between each two neighbouring modes, ascending. For d = 1 only."""
        if self.d != 1:
            raise InputError(
                f"Valleys are defined in one dimension, but this density has {self.d}."
            )
        peaks = np.sort(self.modes[:, 0])
        low, high = peaks[:-1], peaks[1:]
        for _ in range(64):
            middle = (low + high) / 2
            falling = self._log_gradient(middle)[:, 0] < 0
            low, high = np.where(falling, middle, low), np.where(falling, high, middle)
        return read_only(high)

    def pdf(self, points: ArrayLike) -> Floats:
        """The density's values.

        Parameters
        ----------
        points : array_like, shape (m, d)
            One row a point. Shape (m,) serves when d = 1.

        Returns
        -------
        ndarray, shape (m,)
            f at each point.
        """
        return np.exp(self.log_pdf(points))

    def gradient(self, points: ArrayLike) -> Floats:
        """∇f at the points, (m, d)."""
        indices = np.eye(self.d, dtype=int).tolist()
        return np.column_stack([self.derivative(index, points) for index in indices])

    def sample(self, n: int, rng: Seed = None) -> Floats:
        """Independent draws from the density.

        Parameters
        ----------
        n : int
            How many, 0 or more.
        rng : numpy.random.Generator or int, optional
            A generator or a seed. Without one, each call gives other draws.

        Returns
        -------
        ndarray, shape (n, d)
            One row a draw.
        """
        if not is_whole(n) or n < 0:
            raise InputError(f"The sample size must be a whole number, 0 or more, not {n!r}.")
        try:
            generator = np.random.default_rng(rng)
        except (TypeError, ValueError) as error:
            raise bad_rng(rng) from error
        return self._draw(int(n), generator)

    def _log_gradient(self, points: Floats) -> Floats:
        return self.gradient(points) / self.pdf(points)[:, None]


def read_only(array: Floats) -> Floats:
    """A copy that cannot be changed, for arrays that cached densities hand out."""
    array = np.array(array)
    array.flags.writeable = False
    return array
