"""Seeded sites for tests and experiments."""

from __future__ import annotations

from typing import TYPE_CHECKING, Literal, overload

import numpy as np

from . import _core
from ._arrays import Floats, choice, whole
from ._domain import Domain, DomainOptions
from ._problem import Density, DensityLike, Sites

if TYPE_CHECKING:
    from typing_extensions import Unpack

_NOISE = ("white", "blue")
_FAMILIES = ("cubic", "bcc", "fcc", "sphere", "polygons", "moment", "flat", "duplicates", "outlier")
_WEIGHTED = ("tied-weights", "hidden")
KINDS = _NOISE + _FAMILIES + _WEIGHTED


class _Options(DomainOptions, total=False):
    seed: int
    density: DensityLike
    rank: int | None
    rotate: bool
    scale: float | None
    shift: float | None
    nudge: int | None
    shuffle: bool


@overload
def sample(
    kind: str,
    count: int,
    dim: int | None = None,
    *,
    return_weights: Literal[False] = False,
    **options: Unpack[_Options],
) -> Floats: ...
@overload
def sample(
    kind: str, count: int, dim: int | None = None, *, return_weights: Literal[True], **options: Unpack[_Options]
) -> tuple[Floats, Floats]: ...
def sample(
    kind: str,
    count: int,
    dim: int | None = None,
    *,
    return_weights: bool = False,
    seed: int = 0,
    density: DensityLike = None,
    rank: int | None = None,
    rotate: bool = False,
    scale: float | None = None,
    shift: float | None = None,
    nudge: int | None = None,
    shuffle: bool = False,
    **domain: Unpack[DomainOptions],
) -> Floats | tuple[Floats, Floats]:
    """`count` sites in `dim` dimensions. The same arguments give the same bits as the command.

    kind: "white" or "blue" noise, which fills the domain (see `DomainOptions`; by default the unit
        cube), or a degenerate family with coordinates of its own: "cubic", "bcc", "fcc", "sphere",
        "polygons", "moment", "flat", "duplicates", "outlier", "tied-weights", "hidden".
    return_weights: returns (points, weights). The last two families need it.
    density: what white noise is distributed as.
    rank: the dimension of a "flat"; by default dim - 1.
    rotate, scale, shift, nudge, shuffle: changes, made in this order. `nudge` moves each number at
        random by up to that many doubles.

    >>> sample("cubic", 4, 2).tolist()
    [[0.0, 0.0], [0.0, 1.0], [1.0, 0.0], [1.0, 1.0]]
    """
    kind, region = choice(kind, KINDS, "the kind"), Domain(domain)
    dim, count, seed = region.dimension(dim), whole(count, "the count"), whole(seed, "the seed")
    if region.is_given and kind not in _NOISE:
        raise ValueError("only white and blue noise fill a domain; place other kinds with scale and shift")
    if density is not None and kind != "white":
        raise ValueError("density is only for white noise")
    if rank is not None and kind != "flat":
        raise ValueError("rank is only for the kind flat")
    if kind in _WEIGHTED and not return_weights:
        raise ValueError(f"the kind {kind} has weights; pass return_weights=True")

    if kind == "white":
        rho = None if density is None else Density.read(density, None)
        points, weights = _core.random(region.build(dim), rho, count, seed)
    elif kind == "blue":
        points, weights = _core.blue(region.build(dim), count, seed)
    else:
        rank = max(dim - 1, 0) if rank is None else whole(rank, "the rank")
        points, weights = _core.family(kind, dim, rank, count, seed)
    changes = bool(rotate), scale, shift, None if nudge is None else whole(nudge, "the nudge", bits=32), bool(shuffle)
    points, weights = _core.modify(Sites(points.reshape(-1, dim), weights).core, changes, seed)
    points = points.reshape(-1, dim)
    return (points, np.zeros(count) if weights is None else weights) if return_weights else points
