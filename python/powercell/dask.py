"""The cells of one diagram, spread over a Dask cluster.

Cells are independent, so each task computes a share of them. Every worker holds all the sites, the
domain and the search tree, and the results have the same bits as those of `powercell.cells`.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
from distributed import Client, get_client
from numpy.typing import ArrayLike

from ._arrays import Floats, Indices, aligned, selection, whole
from ._cells import Cells
from ._domain import Domain, DomainOptions
from ._problem import Density, DensityLike, Problem, Sites
from ._threads import threads

if TYPE_CHECKING:
    from typing_extensions import Unpack

__all__ = ["cells"]

# Some cells cost far more than others, and several tasks to a thread even that out.
_TASKS_PER_THREAD = 4


def cells(
    points: ArrayLike,
    weights: ArrayLike | None = None,
    *,
    client: Client | None = None,
    tasks: int | None = None,
    subset: ArrayLike | slice | None = None,
    density: DensityLike = None,
    order: int | None = None,
    **domain: Unpack[DomainOptions],
) -> Cells:
    """`powercell.cells`, computed by the workers of `client`, by default the current one.

    `tasks` is the number of shares, by default four to each of the cluster's threads. The status,
    volume, mass, energy and centroid come from the cluster. What else is asked of the result is
    computed in this process.
    """
    problem, rho = Problem(Sites(points, weights), Domain(domain)), Density.read(density, order)
    sites = selection(slice(None) if subset is None else subset, problem.sites.count, "the subset")
    client = get_client() if client is None else client
    if tasks is None:
        tasks = _TASKS_PER_THREAD * sum(client.nthreads().values())
    shares = np.array_split(sites, max(1, min(whole(tasks, "the number of tasks"), len(sites))))
    shared = client.scatter([problem, rho], broadcast=True, hash=False)
    rows = client.gather(
        [client.submit(_integrate, *shared, share, pure=False) for share in client.scatter(shares, hash=False)]
    )
    return Cells(problem, rho, None if subset is None else sites, np.concatenate(rows))


def _integrate(problem: Problem, density: Density, sites: Indices) -> Floats:
    # Dask runs one task on each of a worker's threads. They share the tree that `problem` keeps.
    with threads(1):
        return problem.diagram.integrate(aligned(sites), density, False)
