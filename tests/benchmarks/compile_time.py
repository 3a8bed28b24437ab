"""Compiles the examples beside hello_in_eigen.cpp: from the headers, and with saddle::compiled."""

import resource
import subprocess
import sys
from pathlib import Path

HERE = Path(__file__).resolve().parent
EXAMPLES = [
    "hello",
    "expressions",
    "lasso",
    "linear_program",
    "matrix_game",
    "robust_markowitz",
    "worst_years",
]
FLAGS = [
    "-std=c++20",
    "-O2",
    "-DNDEBUG",
    "-I",
    HERE.parents[1] / "include",
    "-I/usr/include/eigen3",
]


def seconds_of(source: Path, *flags: str) -> float:
    """Of processor time."""

    def used() -> float:
        return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])

    before = used()
    subprocess.check_call(["g++", *map(str, FLAGS), *flags, "-c", str(source), "-o", "/dev/null"])
    return used() - before


def main() -> None:
    plain = sorted(seconds_of(HERE / "hello_in_eigen.cpp") for _ in range(3))[1]
    print(f"hello_in_eigen.cpp takes {plain:.2g} s\n| example | headers alone | saddle::compiled |")
    for name in sys.argv[1:] or EXAMPLES:
        source = HERE.parents[1] / f"examples/{name}.cpp"
        ratios = (seconds_of(source, *flags) / plain for flags in ([], ["-DSADDLE_COMPILED"]))
        print(f"| {name} | {' | '.join(f'{ratio:.1f}' for ratio in ratios)} |", flush=True)


if __name__ == "__main__":
    main()
