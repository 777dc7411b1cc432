"""A forked process has none of its parent's threads, and so must not wait for any of them."""

import os
from collections.abc import Callable


def at_fork(**steps: Callable[[], object]) -> None:
    """`os.register_at_fork`, on the systems that fork."""
    if hasattr(os, "register_at_fork"):
        os.register_at_fork(**steps)
