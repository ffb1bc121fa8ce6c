"""The number of threads that a call uses."""

from collections.abc import Iterator
from contextlib import contextmanager

from . import _core
from ._arrays import whole


@contextmanager
def threads(count: int) -> Iterator[None]:
    """Within a `with` block, has the calls that this thread makes use `count` threads.

    Otherwise, and with a count of 0, they use RAYON_NUM_THREADS or all cores. The number never
    changes a bit of a result.
    """
    before = _core.swap_threads(whole(count, "the number of threads", bits=12))
    try:
        yield
    finally:
        _core.swap_threads(before)
