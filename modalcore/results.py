"""What results share: a short `repr`, and for an analysis its picture and its words.

Those come from `modalcore.present`, which is imported only when they are asked for.
"""

from importlib import import_module
from typing import Any, ClassVar

import numpy as np

from modalcore.wording import count

_MOST_SHOWN = 4


class Result:
    """A subclass names in `_shown` the attributes that its `repr` gives."""

    _shown: ClassVar[tuple[str, ...]]

    def __repr__(self) -> str:
        parts = [f"{name}={_short(getattr(self, name))}" for name in self._shown]
        if notes := getattr(self, "notes", ()):
            parts.append(f"notes=<{count(len(notes), 'note')}>")
        return f"{type(self).__name__}({', '.join(parts)})"


class Drawable:
    """A subclass names in `_presenter` its class in `modalcore.present`."""

    _presenter: ClassVar[str]

    def plot(self, **options: Any) -> Any:
        """The dashboard's picture of this, as a `plotly.graph_objects.Figure`.

        docs/api.md lists the `options` that each result takes: `level`, `columns` and `zoom`.
        """
        return presenter_class(self).for_python(self, **options).figure()


class Analysis(Result, Drawable):
    """The result of an analysis. It also has its rows as `sample`, `notes` and `to_frame()`."""

    def summary(self, **options: Any) -> str:
        """The answer in words, as the dashboard gives it. The `options` are those of `plot`."""
        return presenter_class(self).for_python(self, **options).plain_summary()

    def methods(self, **options: Any) -> str:
        """A paragraph for a paper: how this result was computed, with references."""
        return presenter_class(self).for_python(self, **options).methods()

    def _repr_html_(self) -> str:
        return presenter_class(self).for_python(self).html()


def presenter_class(result: Drawable) -> Any:
    """The class in `modalcore.present` that draws and describes this result."""
    module, _, name = result._presenter.rpartition(".")
    return getattr(import_module(f"modalcore.present.{module}"), name)


def _short(value: Any) -> str:
    if isinstance(value, np.ndarray | tuple):
        items = [_short(item) for item in value[:_MOST_SHOWN]]
        return f"[{', '.join(items)}{', …' if len(value) > _MOST_SHOWN else ''}]"
    if isinstance(value, float):
        return f"{value:.{12 if abs(value) > 1e4 else 4}g}"
    return repr(value) if isinstance(value, str) else str(value)
