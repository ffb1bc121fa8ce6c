"""Times what ties, meshes, periods, size and threads cost: each job of the command over its reference, in one run.

    python3 benches/ratios.py target/release/powercell [REPEAT [WORD]]

Each side has its best wall time of REPEAT alternating runs, files included. WORD picks comparisons by name.
"""

import itertools
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

Job = list[object]


def seconds(binary: str, job: Job) -> float:
    """The wall time of one call."""
    start = time.perf_counter()
    subprocess.run([binary, *map(str, job)], check=True, capture_output=True)
    return time.perf_counter() - start


def cube_mesh(folder: Path, side: int) -> Job:
    """Writes the unit cube as 6·side³ tetrahedra, and returns the flags that read it."""
    vertices, simplices = folder / f"vertices{side}.txt", folder / f"simplices{side}.txt"
    steps = [(side + 1) ** 2, side + 1, 1]
    grid = list(itertools.product(range(side + 1), repeat=3))
    firsts = [index for index, point in enumerate(grid) if side not in point]
    paths = (itertools.accumulate(order, initial=first) for first in firsts for order in itertools.permutations(steps))
    vertices.write_text("".join(" ".join(str(at / side) for at in point) + "\n" for point in grid))
    simplices.write_text("".join(" ".join(map(str, path)) + "\n" for path in paths))
    return ["--mesh", vertices, "--simplices", simplices]


def pairs(binary: str, folder: Path) -> Iterator[tuple[str, Job, Job]]:
    """The name of each comparison, its job and its reference."""

    def job(command: str, kind: str, dim: int, count: int, *modifiers: str) -> Job:
        sites = folder / f"{kind}-{dim}-{count}{''.join(modifiers)}.npy"
        seconds(binary, ["sample", kind, "--dim", dim, "--count", count, *modifiers, "-o", sites])
        return [command, sites, "-o", folder / "result.npy"]

    one, two, box = ["--threads", "1"], ["--threads", "2"], ["--box", "0:1"]
    for dim, side in [(3, 24), (4, 7), (5, 4)]:
        random = [*job("cells", "white", dim, side**dim), *one]
        for kind, modifiers in itertools.product(["cubic", "fcc"], [[], ["--rotate"]]):
            name = f"{dim}-D {'rotated ' * len(modifiers)}{kind} lattice / random"
            yield name, [*job("cells", kind, dim, side**dim, *modifiers), *one], random
        turned, facets = job("cells", "cubic", dim, side**dim, "--rotate"), ["--neighbors", folder / "neighbors.csv"]
        yield f"{dim}-D rotated cubic lattice, facets", [*turned, *one, *facets], [*random, *facets]

    small, large, huge = (job("cells", "white", 3, 10**digits) for digits in (4, 5, 6))
    coarse, fine = cube_mesh(folder, 12), cube_mesh(folder, 26)
    yield "mesh / box", [*large, *fine, *one], [*large, *box, *one]
    yield "ten times the sites, in a box", [*huge, *box, *one], [*large, *box, *one]
    yield "ten times the sites and the mesh", [*large, *fine, *one], [*small, *coarse, *one]
    quantize = [*job("quantize", "white", 3, 50_000), *box, "--iterations", 10]
    few = [*job("cells", "white", 3, 3), *cube_mesh(folder, 50)]
    for name, work in [("cells", [*huge, *box]), ("mesh", [*large, *fine]), ("3 sites", few), ("quantize", quantize)]:
        yield f"one thread / two, {name}", [*work, *one], [*work, *two]

    plain, cube = job("delaunay", "white", 3, 250_000), [*box, "--periodic", "all"]
    (folder / "sheared.txt").write_text("1 0 0\n40 1 0\n-700 25 1\n")
    sheared = ["--periods", folder / "sheared.txt"]
    yield "periodic / plain triangulation", [*plain, *cube, *one], [*plain, *one]
    yield "bad basis / box, triangulation", [*plain, *sheared, *one], [*plain, *cube, *one]
    yield "bad basis / box, cells", [*large, *sheared, *one], [*large, *cube, *one]


def main() -> None:
    """Prints a line for each comparison."""
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    binary, repeat = sys.argv[1], int(sys.argv[2]) if len(sys.argv) > 2 else 3
    with tempfile.TemporaryDirectory() as folder:
        for name, *jobs in pairs(binary, Path(folder)):
            if len(sys.argv) > 3 and sys.argv[3] not in name:
                continue
            runs = [[seconds(binary, job) for job in jobs] for _ in range(repeat)]
            ours, reference = map(min, zip(*runs, strict=True))
            print(f"{name:36} {ours:6.2f} s {reference:6.2f} s {ours / reference:6.2f}", flush=True)


if __name__ == "__main__":
    main()
