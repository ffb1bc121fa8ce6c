"""Any array-like as the arrays that the compiled module takes, or a ValueError that says why not."""

from __future__ import annotations

import operator
from collections.abc import Collection
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]
Indices = NDArray[np.uintp]
CInts = NDArray[np.int32]
Fractions = NDArray[np.object_]

Array = TypeVar("Array", bound=NDArray[Any])


def frozen(array: Array) -> Array:
    """The array, made read-only because later results are computed from it."""
    array.flags.writeable = False
    return array


def aligned(array: Array) -> Array:
    """The array, or a copy if it is not aligned, as happens when it is unpickled in a network buffer."""
    return array if array.flags.aligned and array.size else array.copy()


def floats(given: ArrayLike, what: str) -> Floats:
    """A copy in doubles, so that the caller may go on to change the original."""
    try:
        if np.ma.isMaskedArray(given) and np.ma.is_masked(given):
            raise ValueError("some values are masked")
        array = np.asarray(given)
        if array.dtype.kind in "cmM" or given is None:
            raise ValueError(f"got {'None' if given is None else array.dtype}")
        return np.array(array, dtype=np.float64, order="C")
    except (TypeError, ValueError, OverflowError) as error:
        raise ValueError(f"{what} must be real numbers in an array: {error}") from None


def table(given: ArrayLike, what: str) -> Floats:
    """Rows of doubles. A vector is one column."""
    array = floats(given, what)
    if array.ndim not in (1, 2):
        raise ValueError(f"{what} must have one row each, and the array has shape {array.shape}")
    return array[:, None] if array.ndim == 1 else array


def column(given: ArrayLike, what: str) -> Floats:
    """A vector of doubles, from a vector or one column."""
    array = table(given, what)
    if array.shape[1] != 1:
        raise ValueError(f"{what} must be one number each, and the array has shape {array.shape}")
    return array[:, 0]


def queries(given: ArrayLike, dim: int, finite: bool = True) -> tuple[Floats, tuple[int, ...]]:
    """Points whose last axis has `dim` coordinates, as rows, and the shape of the other axes."""
    array = floats(given, "the points")
    if dim == 1 and array.ndim < 2:
        array = array[..., None]
    if array.shape[-1:] != (dim,):
        raise ValueError(f"the points must have {dim} coordinates each, and the array has shape {array.shape}")
    rows = array.reshape(-1, dim)
    for row, axis in np.argwhere(finite & ~np.isfinite(rows))[:1]:
        raise ValueError(f"point {row} has the value {rows[row, axis]}, which is not finite")
    return rows, array.shape[:-1]


def indices(given: ArrayLike, what: str, ndim: int) -> Indices:
    """Indices from integers, or from floats that are whole, as `numpy.loadtxt` gives them."""
    array = floats(given, what)
    if array.ndim != ndim:
        raise ValueError(f"{what} must be a {ndim}-D array, and the array has shape {array.shape}")
    for value in array[~((array >= 0) & (array < 2**32) & (array == np.floor(array)))][:1]:
        raise ValueError(f"{what} must be indices counted from 0, and one is {value:g}")
    return array.astype(np.uintp)


def selection(given: ArrayLike | slice, count: int, what: str) -> Indices:
    """The indices below `count` that a slice, a mask or some indices select."""
    if isinstance(given, slice):
        return np.arange(count, dtype=np.uintp)[given].copy()
    array = np.atleast_1d(list(given) if isinstance(given, set | frozenset) else given)
    if array.dtype != bool:
        return indices(array, what, 1)
    if array.shape != (count,):
        raise ValueError(f"a mask for {what} must have {count} entries, and has shape {array.shape}")
    return np.flatnonzero(array).astype(np.uintp)


def whole(given: float, what: str, bits: int = 64) -> int:
    """An unsigned integer. A float such as 1e6 will do."""
    try:
        value = operator.index(int(given) if isinstance(given, float) and given.is_integer() else given)  # type: ignore[arg-type]
    except TypeError:
        value = -1
    if not 0 <= value < 2**bits:
        raise ValueError(f"{what} is {given!r}, and must be a whole number from 0 to 2**{bits} - 1")
    return value


def choice(given: str, allowed: Collection[str], what: str) -> str:
    """One of some words."""
    if given not in allowed:
        raise ValueError(f"{what} is {given!r}, and must be one of {', '.join(allowed)}")
    return given


def split(lists: tuple[CInts, Integers]) -> list[CInts]:
    """Lists that are given end to end with their lengths."""
    entries, lengths = lists
    return np.split(entries, np.cumsum(lengths))[:-1]
