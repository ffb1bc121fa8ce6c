"""Shows that cost follows the job: times the command on ten times the input, for inputs that trip up searches.

    python3 benches/scaling.py target/release/powercell [COUNT]

Each figure is the CPU time of one run on one thread, files included. Work in proportion to the input gives a
ratio near 10, and quadratic work one near 100.
"""

import resource
import subprocess
import sys
import tempfile
from pathlib import Path

KINDS = ["white", "cubic", "duplicates", "one-point", "outlier", "hidden"]
JOBS = [(command, dim) for command in ("cells", "delaunay") for dim in (2, 3)]


def cpu_seconds(*words: object) -> float:
    """Runs a command, and returns the CPU time that it took."""
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    subprocess.run([str(word) for word in words], check=True, capture_output=True)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def measure(binary: str, kind: str, command: str, dim: int, count: int) -> float:
    """The CPU time of one subcommand on one sample."""
    with tempfile.TemporaryDirectory() as folder:
        sites, result = Path(folder, "sites.npy"), Path(folder, "result.npy")
        family = ["flat", "--rank", 0] if kind == "one-point" else [kind]
        cpu_seconds(binary, "sample", *family, "--dim", dim, "--count", count, "-o", sites)
        flags = ["--weight-column", dim] if kind == "hidden" else []
        if (kind, command) == ("one-point", "cells"):
            flags += ["--box", "-9:9"]
        return cpu_seconds(binary, command, sites, "--threads", 1, "-o", result, *flags)


def main() -> None:
    """Prints a Markdown table: the seconds for the larger input, and their ratio to the smaller's."""
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    binary, count = sys.argv[1], int(sys.argv[2]) if len(sys.argv) > 2 else 20_000
    print("| Sites |", " | ".join(f"`{command}` {dim}-D" for command, dim in JOBS), "|")
    print("|---" * (len(JOBS) + 1) + "|")
    for kind in KINDS:
        times = [[measure(binary, kind, *job, size) for size in (count, 10 * count)] for job in JOBS]
        entries = [f"{large:.2f} s, {large / small:.1f}x" for small, large in times]
        print(f"| {kind} |", " | ".join(entries), "|", flush=True)


if __name__ == "__main__":
    main()
