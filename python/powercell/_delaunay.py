"""Delaunay and regular triangulations, with SciPy's names, and the check of anyone's."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple, overload

import numpy as np
from numpy.typing import ArrayLike

from . import _core
from ._arrays import CInts, Floats, Fractions, Integers, indices, queries, split, whole
from ._cells import locate
from ._domain import Domain, DomainOptions
from ._problem import Problem, Sites

if TYPE_CHECKING:
    from typing_extensions import Unpack


class Delaunay:
    """The exact Delaunay triangulation or, with weights, regular triangulation.

    It stands in for `scipy.spatial.Delaunay`. No simplex is flat, and no site is left out unless it
    is a duplicate or its neighbors' weights hide it. Sites that span only k dimensions get
    k-simplices. `max_memory` is in bytes, and by default four fifths of what the process may use.

    >>> triangulation = Delaunay([[0, 0], [1, 0], [0, 1], [2, 2]])
    >>> triangulation.simplices.tolist()
    [[0, 1, 2], [1, 3, 2]]
    >>> triangulation.find_simplex([[1, 1], [3, 0]]).tolist()
    [1, -1]
    """

    points: Floats
    """The sites' positions."""
    weights: Floats | None
    """Their weights, if they have any."""
    npoints: int
    """The number of sites."""
    ndim: int
    """The number of coordinates of a site."""
    rank: int
    """The dimension that the sites span. A simplex has one more corner."""
    simplices: CInts
    """The sites at the corners of each simplex, positively oriented, in a canonical order."""
    nsimplex: int
    """The number of simplices."""
    min_bound: Floats
    """The low corner of the sites' bounding box."""
    max_bound: Floats
    """Its high corner."""

    def __init__(self, points: ArrayLike, *, weights: ArrayLike | None = None, max_memory: int | None = None) -> None:
        sites = Sites(points, weights)
        self._core = _core.Triangulation(sites.core, _bytes(max_memory))
        self.points, self.weights, self.npoints, self.ndim = sites.points, sites.weights, sites.count, sites.dim
        self.min_bound, self.max_bound = self.points.min(axis=0), self.points.max(axis=0)
        self.rank = self._core.rank()
        self.simplices = self._core.simplices().reshape(-1, self.rank + 1)
        self.nsimplex = len(self.simplices)

    def __repr__(self) -> str:
        return f"<Delaunay: {self.nsimplex} simplices of {self.npoints} sites in {self.ndim}-D>"

    def __reduce__(self) -> tuple[Any, ...]:
        return delaunay, (self.points, self.weights)

    @cached_property
    def neighbors(self) -> CInts:
        """The simplex opposite each corner of each simplex, or -1 on the hull."""
        return self._core.neighbors().reshape(self.simplices.shape)

    @cached_property
    def convex_hull(self) -> CInts:
        """The facets of the hull. They run counterclockwise in 2-D, and seen from outside in 3-D."""
        sites, lengths = self._core.hull()
        return sites.reshape(len(lengths), self.rank)

    def find_simplex(self, xi: ArrayLike, bruteforce: bool = False, tol: float | None = None) -> CInts:
        """The first simplex that holds each point, boundary included, or -1 outside the hull.

        The last axis of `xi` holds the coordinates. The answer is exact, so SciPy's `bruteforce` and
        `tol` have no effect. As in SciPy, a point that is not finite is outside.
        """
        rows, shape = queries(xi, self.ndim, finite=False)
        finite, found = np.isfinite(rows).all(axis=1), np.full(len(rows), -1, dtype=np.int32)
        found[finite] = self._core.find(rows[finite])
        return found.reshape(shape)

    @cached_property
    def vertex_to_simplex(self) -> CInts:
        """For each site a simplex that has it as a corner, or for one that is left out, that holds it."""
        found = self._first_simplex.copy()
        found[self.coplanar[:, 0]] = self.coplanar[:, 1]
        return found

    @cached_property
    def vertex_neighbor_vertices(self) -> tuple[CInts, CInts]:
        """(indptr, indices), where site k shares an edge with `indices[indptr[k]:indptr[k + 1]]`."""
        edges = self.faces(1) if self.rank else np.empty((0, 2), dtype=np.int32)
        first, second = np.concatenate([edges[:, ::-1], edges]).T
        order = np.argsort(first, kind="stable")
        return np.searchsorted(first[order], np.arange(self.npoints + 1)).astype(np.int32), second[order]

    @cached_property
    def coplanar(self) -> CInts:
        """For each site that is left out: that site, a simplex that holds it, and the nearest site that is not."""
        is_used = self._first_simplex >= 0
        unused, used = np.flatnonzero(~is_used), np.flatnonzero(is_used)
        nearest = used[locate(self.points[used], self.points[unused])] if len(unused) else unused
        return np.column_stack([unused, self.find_simplex(self.points[unused]), nearest]).astype(np.int32)

    @cached_property
    def duplicates(self) -> Integers:
        """For each site with the position and weight of an earlier one: that site, and the first of its kind."""
        return np.array(self._core.duplicates(), dtype=np.int64).reshape(-1, 2)

    @cached_property
    def hidden(self) -> Integers:
        """The other sites that are left out: the weights of others leave their cells no volume."""
        return np.setdiff1d(np.flatnonzero(self._first_simplex < 0), self.duplicates[:, 0]).astype(np.int64)

    @cached_property
    def transform(self) -> Floats:
        """The maps to barycentric coordinates, `transform[i, :ndim] @ (x - transform[i, ndim])`.

        They are computed in floats, and are NaN for a simplex that is too thin for those.
        """
        if self.rank != self.ndim:
            raise ValueError(f"the sites span only {self.rank} of {self.ndim} dimensions")
        corners = self.points[self.simplices]
        edges = (corners[:, :-1] - corners[:, -1:]).transpose(0, 2, 1)
        regular, inverses = np.linalg.slogdet(edges)[0] != 0, np.full(edges.shape, np.nan)
        inverses[regular] = np.linalg.inv(edges[regular])
        return np.concatenate([inverses, corners[:, -1:]], axis=1)

    @cached_property
    def dual_vertices(self) -> Floats:
        """The diagram's vertex for each simplex, rounded from the exact one: without weights, the circumcenter."""
        return self._core.dual_vertices().reshape(-1, self.ndim)

    @cached_property
    def exact_dual_vertices(self) -> Fractions:
        """The `dual_vertices` as `Fraction`s."""
        return np.array(self._core.exact_dual_vertices(), dtype=object).reshape(-1, self.ndim)

    def faces(self, dim: int) -> CInts:
        """The faces of one dimension, each ascending, in lexicographic order: 1 gives the edges."""
        dim = whole(dim, "the dimension")
        return self._core.faces(dim)[0].reshape(-1, dim + 1)

    def merged_cells(self) -> list[CInts]:
        """The corners of each true Delaunay cell: the sites on one empty sphere are one cell."""
        return split(self._core.merged_cells())

    @cached_property
    def _first_simplex(self) -> CInts:
        found = np.full(self.npoints, -1, dtype=np.int32)
        sites, places = np.unique(self.simplices, return_index=True)
        found[sites] = places // (self.rank + 1)
        return found


class RestrictedDelaunay:
    """What `delaunay` returns for a domain: the simplices whose dual vertex lies in it."""

    points: Floats
    """The sites' positions."""
    simplices: CInts
    """The sites at the corners of each simplex, one more than the domain has dimensions."""

    def __init__(self, problem: Problem, max_memory: int | None) -> None:
        self._problem, self._max_memory = problem, _bytes(max_memory)
        mesh = problem.domain.mesh
        corners = problem.sites.dim + 1 if mesh is None else mesh[1].shape[1]
        self.points = problem.sites.points
        self.simplices = problem.diagram.dual(False, self._max_memory)[0].reshape(-1, corners)

    def __repr__(self) -> str:
        return f"<RestrictedDelaunay: {len(self.simplices)} simplices of {len(self.points)} sites>"

    def merged_cells(self) -> list[CInts]:
        """The corners of each cell that the simplices with one dual vertex make up."""
        return split(self._problem.diagram.dual(True, self._max_memory))


@overload
def delaunay(points: ArrayLike, weights: ArrayLike | None = None, *, max_memory: int | None = None) -> Delaunay: ...
@overload
def delaunay(
    points: ArrayLike,
    weights: ArrayLike | None = None,
    *,
    max_memory: int | None = None,
    **domain: Unpack[DomainOptions],
) -> RestrictedDelaunay: ...
def delaunay(
    points: ArrayLike,
    weights: ArrayLike | None = None,
    *,
    max_memory: int | None = None,
    **domain: Unpack[DomainOptions],
) -> Delaunay | RestrictedDelaunay:
    """The `Delaunay` triangulation or, with weights, regular triangulation of the points.

    With a domain (box, halfspaces or mesh, as in `DomainOptions`) it is a `RestrictedDelaunay`,
    which on a surface has triangles. `max_memory` is a limit in bytes.
    """
    region = Domain(domain)
    if region.is_given:
        return RestrictedDelaunay(Problem(Sites(points, weights), region), max_memory)
    return Delaunay(points, weights=weights, max_memory=max_memory)


class Fault(NamedTuple):
    """One thing wrong with a triangulation."""

    kind: str
    """The word flat, overlapping, missing, non-Delaunay or dropped."""
    simplex: int | None
    """The row at fault, if there is one."""
    message: str
    """The fault in words."""


@dataclass(frozen=True)
class Verdict:
    """What `verify` returns. It is true if there are no faults."""

    faults: list[Fault]

    def __bool__(self) -> bool:
        return not self.faults

    def __repr__(self) -> str:
        if not self.faults:
            return "<Verdict: valid>"
        return f"<Verdict: {self.faults[0].message} (fault 1 of {len(self.faults)})>"


def verify(points: ArrayLike, simplices: ArrayLike, weights: ArrayLike | None = None) -> Verdict:
    """Checks exactly that the simplices are a Delaunay or, with weights, regular triangulation.

    Every right answer passes, however its ties were broken and its rows ordered or oriented.

    >>> verify([[0, 0], [1, 0], [0, 1], [2, 2]], [[0, 1, 3], [0, 3, 2]]).faults[0].kind
    'non-Delaunay'
    """
    faults = _core.verify(Sites(points, weights).core, indices(simplices, "the simplices", 2))
    return Verdict([Fault(*fault) for fault in faults])


def _bytes(max_memory: int | None) -> int | None:
    return None if max_memory is None else whole(max_memory, "max_memory")
