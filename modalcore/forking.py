"""A forked process has none of its parent's threads, and so must not wait for any of them."""

import os
import sys
from collections.abc import Callable
from functools import cached_property
from threading import RLock


def at_fork(**steps: Callable[[], object]) -> None:
    """`os.register_at_fork`, on the systems that fork."""
    if hasattr(os, "register_at_fork"):
        os.register_at_fork(**steps)


def free_cached_properties() -> None:
    """Before Python 3.12, each has a lock that a thread holds for as long as it computes one."""
    ours = [module for name, module in sys.modules.items() if name.startswith("modalcore.")]
    for kind in [value for module in filter(None, ours) for value in vars(module).values()]:
        for member in vars(kind).values() if isinstance(kind, type) else ():
            if isinstance(member, cached_property) and hasattr(member, "lock"):
                member.lock = RLock()
