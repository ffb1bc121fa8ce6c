"""Sites in a domain, and densities, in forms that can be pickled and that the compiled module takes."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _core
from ._arrays import Floats, Integers, aligned, column, floats, frozen, queries, table, whole
from ._domain import Domain

DensityLike = str | Callable[[Floats], ArrayLike] | ArrayLike | None


class Sites:
    """Checked copies of some points and weights."""

    def __init__(self, points: ArrayLike, weights: ArrayLike | None) -> None:
        self.points = frozen(table(points, "the sites"))
        self.weights = None if weights is None else frozen(column(weights, "the weights"))
        self.count, self.dim = (int(length) for length in self.points.shape)
        self.core = _core.Sites(self.points, self.weights)

    def __reduce__(self) -> tuple[Any, ...]:
        return Sites, (self.points, self.weights)


class Problem:
    """Sites in a domain, which is their bounding box unless one is given."""

    def __init__(self, sites: Sites, domain: Domain) -> None:
        if not domain.is_given:
            domain.default_to(sites.points.min(axis=0), sites.points.max(axis=0))
        self.sites, self.domain = sites, domain

    def __reduce__(self) -> tuple[Any, ...]:
        return Problem, (self.sites, self.domain)

    @cached_property
    def region(self) -> _core.Domain:
        return self.domain.build(self.sites.dim)

    @cached_property
    def diagram(self) -> _core.Diagram:
        return _core.Diagram(self.sites.core, self.region)

    def locate(self, points: ArrayLike) -> Integers:
        rows, shape = queries(points, self.sites.dim)
        return self.diagram.locate(rows).reshape(shape)


@dataclass(frozen=True)
class _Function:
    """A user's density, whose values are checked for their shape."""

    function: Callable[[Floats], ArrayLike]

    def __call__(self, points: Floats) -> Floats:
        values = floats(self.function(points), "the density's values")
        if values.shape not in ((), (len(points),), (len(points), 1)):
            raise ValueError(
                f"the density must give one value for each row, and gave shape {values.shape} for {points.shape}"
            )
        return np.broadcast_to(values.reshape(-1), len(points))


@dataclass(frozen=True, eq=False)
class Density:
    """A name or formula, a picture or a function, and the degree of its quadrature."""

    source: str | Floats | _Function
    order: int | None

    def __setstate__(self, state: dict[str, Any]) -> None:
        source = state["source"]
        vars(self).update(state, source=aligned(source) if isinstance(source, np.ndarray) else source)

    @staticmethod
    def read(given: DensityLike, order: int | None) -> Density:
        order = None if order is None else whole(order, "the order")
        if given is None or isinstance(given, str):
            return Density("uniform" if given is None else given, order)
        if callable(given):
            return Density(_Function(given), order)
        if isinstance(given, Real):
            return Density(repr(float(given)), order)
        picture = floats(given, "the density")
        if picture.ndim != 2:
            raise ValueError(f"a density that is an array must be a 2-D picture, and has shape {picture.shape}")
        return Density(picture, order)
