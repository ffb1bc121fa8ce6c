"""Times cells and triangulations of sites that are far from uniform, beside the peers, as compare.py does.

    python uneven.py path/to/powercell [POINTS.npy ...]

Without files it draws its own sites. Each set is scaled into the unit cube, and each side gets its best of two runs.
"""

import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

import compare  # first, since it limits NumPy's threads
import numpy as np


def clusters(rng: np.random.Generator, d: int, n: int) -> np.ndarray:
    """A hundred Gaussian clusters, of widths from 0.001 to 0.1."""
    centers, widths, member = rng.random((100, d)), 10 ** rng.uniform(-3, -1, (100, 1)), rng.integers(100, size=n)
    return centers[member] + widths[member] * rng.standard_normal((n, d))


def drawn() -> Iterator[tuple[str, np.ndarray]]:
    """Clusters, and random points of surfaces."""
    rng = np.random.default_rng(1)
    for d, n in [(2, 300_000), (3, 50_000), (4, 5_000)]:
        yield "clusters", clusters(rng, d, n)
    for name, d, n in [("circle", 2, 5_000), ("sphere", 3, 3_000)]:
        x = rng.standard_normal((n, d))
        yield name, x / np.linalg.norm(x, axis=1, keepdims=True)
    u, v = rng.uniform(0, 2 * np.pi, (2, 10_000))
    ring = [(2 + np.cos(v)) * np.cos(u), (2 + np.cos(v)) * np.sin(u)]
    yield "torus", np.column_stack([*ring, np.sin(v)])
    yield "Klein bottle", np.column_stack([*ring, np.sin(v) * np.cos(u / 2), np.sin(v) * np.sin(u / 2)])[:2_000]


def timings(binary: str, job: str, x: np.ndarray) -> str:
    """Our seconds, the fastest peer's, and their ratio, as entries of a Markdown table."""
    peers = ["cgal"] if job == "delaunay" else ["sdot", "voro++"][: 1 + (x.shape[1] == 3)]
    with tempfile.TemporaryDirectory() as folder:
        ours = min(compare.run_powercell(binary, job, x, None, Path(folder))[0] for _ in range(2))
        theirs, peer = min((compare.run_peer(peer, job, x, None, Path(folder))[0], peer) for peer in 2 * peers)
    return f"{ours:.3f} | {peer} {theirs:.3f} | {theirs / ours:.1f}"


def main() -> None:
    """Prints a row for each set of sites."""
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    binary, *files = sys.argv[1:]
    for name, x in [(Path(file).stem, np.load(file)) for file in files] or drawn():
        x = 0.05 + 0.9 * (x - x.min(0)) / np.ptp(x, axis=0).max()
        jobs = " | ".join(timings(binary, job, x) for job in ("cells", "delaunay"))
        print(f"| {name}, {x.shape[1]}-D | {len(x):,} | {jobs} |", flush=True)


if __name__ == "__main__":
    main()
