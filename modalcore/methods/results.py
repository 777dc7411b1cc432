"""What every result shares: a short `repr`."""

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


def _short(value: Any) -> str:
    if isinstance(value, np.ndarray | tuple):
        items = [_short(item) for item in value[:_MOST_SHOWN]]
        return f"[{', '.join(items)}{', …' if len(value) > _MOST_SHOWN else ''}]"
    if isinstance(value, float):
        return f"{value:.{12 if abs(value) > 1e4 else 4}g}"
    return repr(value) if isinstance(value, str) else str(value)
