"""One branch of modal curves, in the data's units."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from modalcore.arrays import Floats
from modalcore.frames import with_columns
from modalcore.methods.curves.bands import Uncertainty
from modalcore.methods.curves.climbing import GridBranch
from modalcore.methods.curves.rows import CurveRows
from modalcore.methods.mode.region import checked_level
from modalcore.results import Result


@dataclass(frozen=True, eq=False, repr=False)
class Branch(Result):
    """A curve along which y has a local mode, as `modal_curves` gives it.

    Attributes
    ----------
    x, y : ndarray of shape (m,)
        Its points, in order of x. Times are in seconds.
    lower, upper : ndarray of shape (m,)
        The 95% band. `band` gives other levels.
    share : ndarray of shape (m,)
        The share of the rows near each x that lie nearer to it than to another branch.
    density : ndarray of shape (m,)
        The density of its rows' y at each point. The most typical y is where this is highest.
    overall_share : float
        Its share of all the rows.

    Examples
    --------
    >>> import modalcore as mc
    >>> geyser = mc.read_example("geyser").frame
    >>> short = mc.modal_curves(geyser.wait_before_min, geyser.eruption_min).branches[1]
    >>> round(short.overall_share, 1), list(short.to_frame())[2:]
    (0.3, ['lower', 'upper', 'share', 'density'])
    """

    x: Floats
    y: Floats
    share: Floats
    density: Floats
    overall_share: float
    _rows: CurveRows
    _on_grid: GridBranch
    _uncertainty: Uncertainty
    _shown = ("ends", "overall_share")

    @property
    def ends(self) -> Floats:
        """The x at which it starts, and that at which it ends."""
        return self.x[[0, -1]]

    @property
    def lower(self) -> Floats:
        return self.band()[0]

    @property
    def upper(self) -> Floats:
        return self.band()[1]

    def band(self, level: float = 0.95) -> tuple[Floats, Floats]:
        """Lower and upper limits for the true mode at each point, one point at a time.

        They allow for the bias of smoothing y, so the branch need not be in their middle.
        """
        y, (shift, error, support) = self._on_grid.y, self._uncertainty
        margin = error * stdtrit(np.maximum(support, 2), (1 + checked_level(level)) / 2)
        lower = y + np.minimum(shift - margin, -margin / 2)
        upper = y + np.maximum(shift + margin, margin / 2)
        return self._rows.to_data(1, lower), self._rows.to_data(1, upper)

    def to_frame(self, level: float = 0.95) -> pd.DataFrame:
        """One row for each point, with the band, in the columns' own types."""
        both = self._rows.both
        frame = both.labelled(np.column_stack([self.x, self.y]))
        if both.names[0] == both.names[1]:
            frame.columns = [both.names[0], f"{both.names[1]}_new"]
        lower, upper = map(both.axes[1].typed, self.band(level))
        return with_columns(frame, lower=lower, upper=upper, share=self.share, density=self.density)
