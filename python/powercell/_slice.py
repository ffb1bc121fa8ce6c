"""A diagram cut by hyperplanes."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from ._arrays import Floats, Integers, column, floats, whole
from ._domain import Domain, DomainOptions
from ._draw import draw, notebook_picture
from ._problem import Problem, Sites

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from typing_extensions import Unpack


class Slice:
    """What `slice` returns: convex pieces that fill the domain's section without overlap.

    A site has one piece at most, but on a mesh or in a periodic box.
    """

    rank: int
    """The dimension of the pieces."""
    site: Integers
    """The owner of each piece, ascending."""
    volume: Floats
    """The volume of each piece, in the slice's dimension."""
    vertices: Floats
    """The vertices of all pieces, each once, in the sites' space."""
    facets: list[list[list[int]]]
    """For each piece its facets, each as ascending indices into `vertices`."""
    origin: Floats
    """Of the points on all the hyperplanes, the nearest to 0."""
    basis: Floats
    """Orthonormal rows along all the hyperplanes. Cuts by `at` leave the other axes, in order."""

    def __init__(self, problem: Problem, at: Mapping[int, float] | None, planes: ArrayLike | None) -> None:
        dim = problem.sites.dim
        rows = [(row[:-1], row[-1]) for row in _hyperplanes(dim, at or {}, planes).tolist()]
        self.rank, origin, basis, vertices, pieces = problem.diagram.slice(rows)
        self.origin, self.basis = np.array(origin), np.array(basis).reshape(-1, dim)
        self.vertices = vertices.reshape(-1, dim)
        self.site = np.array([site for site, _, _ in pieces], dtype=np.int64)
        self.volume = np.array([volume for _, volume, _ in pieces], dtype=np.float64)
        self.facets = [facets for _, _, facets in pieces]
        self._count, self._is_mesh = problem.sites.count, problem.domain.mesh is not None

    def __len__(self) -> int:
        return len(self.site)

    def __repr__(self) -> str:
        return f"<Slice: {len(self)} pieces of dimension {self.rank}>"

    @property
    def coordinates(self) -> Floats:
        """The vertices in the slice's own frame: from `origin`, along `basis`."""
        return (self.vertices - self.origin) @ self.basis.T

    def polygons(self) -> list[Floats]:
        """For a slice in a plane, the `coordinates` of each piece's corners, counterclockwise."""
        if len(self.basis) != 2:
            raise ValueError(f"the hyperplanes leave {len(self.basis)} dimensions, and a picture needs 2")
        coordinates = self.coordinates
        return [_counterclockwise(coordinates[_ring(facets)]) for facets in self.facets]

    def plot(self, ax: Axes | None = None, *, values: ArrayLike | None = None, **style: Any) -> Axes:
        """Draws a slice in a plane on Matplotlib axes, by default the current ones, and returns them.

        `values` has a number for each site, and colors the pieces. Other keywords go to their
        collection: `cmap`, `edgecolor`, `linewidth`, `alpha`, ...
        """
        return self._plot(ax, np.arange(self._count, dtype=np.int64), values, style)

    def _repr_png_(self) -> bytes | None:
        return notebook_picture(self.plot, len(self)) if len(self.basis) == 2 else None

    def _plot(self, ax: Axes | None, sites: Integers, values: ArrayLike | None, style: dict[str, Any]) -> Axes:
        """Draws the pieces of some sites, each of which has one of the values."""
        polygons, shown = self.polygons(), np.flatnonzero(np.isin(self.site, sites))
        if values is not None:
            given, by_site = column(values, "the values"), np.zeros(self._count)
            if len(given) != len(sites):
                raise ValueError(f"the number of values is {len(given)}, and must be {len(sites)}")
            by_site[sites] = given
            style = {"array": by_site[self.site[shown]], **style}
        borders = None
        if self._is_mesh and self.rank == 2:
            # An edge that two pieces of one cell share is the mesh's, and no border of the cell.
            edges = Counter((self.site[piece], *edge) for piece in shown for edge in self.facets[piece])
            ends = [edge[1:] for edge, count in edges.items() if count == 1]
            borders = self.coordinates[np.array(ends, dtype=int).reshape(-1, 2)]
        return draw(ax, self.rank, [polygons[piece] for piece in shown], self.site[shown], borders, style)


def slice(
    points: ArrayLike,
    weights: ArrayLike | None = None,
    *,
    at: Mapping[int, float] | None = None,
    planes: ArrayLike | None = None,
    **domain: Unpack[DomainOptions],
) -> Slice:
    """The diagram cut by hyperplanes, exactly. Hyperplanes that miss the domain leave no pieces.

    at: {axis: value}, for hyperplanes at right angles to axes.
    planes: rows (a..., b), for any hyperplanes a.x = b.
    box, periodic, halfspaces, mesh: the domain, as in `DomainOptions`. The default is the sites'
        bounding box.

    >>> slice([[0.25, 0.5, 0], [0.75, 0.5, 0.5]], at={2: 0.5}, box=(0, 1)).volume
    array([0.25, 0.75])
    """
    return Slice(Problem(Sites(points, weights), Domain(domain)), at, planes)


def _hyperplanes(dim: int, at: Mapping[int, float], planes: ArrayLike | None) -> Floats:
    if not isinstance(at, Mapping):
        raise ValueError("at must be a dictionary {axis: value}")
    axes = [whole(axis, "the axis") for axis in at]
    if max(axes, default=0) >= dim:
        raise ValueError(f"there is no axis {max(axes)}: there are {dim}, counted from 0")
    upright = np.column_stack([np.eye(dim)[axes], column(list(at.values()), "the values of at")])
    tilted = np.atleast_2d(floats([] if planes is None else planes, "the planes"))
    if tilted.size and tilted.shape[1:] != (dim + 1,):
        raise ValueError(f"a plane must have {dim + 1} numbers, and the array has shape {tilted.shape}")
    return np.vstack([upright, tilted.reshape(-1, dim + 1)])


def _ring(facets: list[list[int]]) -> list[int]:
    """A polygon's corners in order, from its edges; or a segment's ends."""
    if len(facets[0]) == 1:
        return [end for (end,) in facets]
    beside: dict[int, list[int]] = {}
    for first, second in facets:
        beside.setdefault(first, []).append(second)
        beside.setdefault(second, []).append(first)
    ring = list(facets[0])
    while len(ring) < len(facets):
        ring.append(sum(beside[ring[-1]]) - ring[-2])
    return ring


def _counterclockwise(corners: Floats) -> Floats:
    x, y = (corners - corners[0]).T
    return corners if x[:-1] @ y[1:] >= x[1:] @ y[:-1] else corners[::-1]
