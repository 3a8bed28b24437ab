"""Measures solves over ranks: on this machine, and on a network that SimGrid simulates."""

import os
import statistics
import subprocess
import sys
from pathlib import Path
from typing import NamedTuple

ROWS = {"lp": 512_000, "fit": 512_000}
RUNS = 3
# The fit's many small collectives take too long to simulate on 256 ranks.
SIMULATED_RANKS = {"lp": (1, 16, 64, 256), "fit": (1, 16, 64)}
OPEN_MPI = {
    "OMPI_ALLOW_RUN_AS_ROOT": "1",
    "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
    "OMPI_MCA_rmaps_base_oversubscribe": "1",
    "OMPI_MCA_hwloc_base_binding_policy": "none",
}
# Each host is as fast as this machine, with a link of 10 Gbit/s and 10 us to one switch.
PLATFORM = """<?xml version="1.0"?>
<!DOCTYPE platform SYSTEM "https://simgrid.org/simgrid.dtd">
<platform version="4.1">
  <cluster id="cluster" prefix="host" suffix="" radical="0-255" speed="1Gf" bw="10Gbps" lat="10us"/>
</platform>
"""
SIMULATION = [
    "--cfg=smpi/host-speed:1Gf",
    "--cfg=smpi/allreduce:ompi",
    "--cfg=smpi/privatization:no",
    "--cfg=smpi/bw-factor:0:1",
    "--cfg=smpi/lat-factor:0:1",
    "--log=root.thres:warning",
]


class Step(NamedTuple):
    seconds: float
    collectives: float
    bytes: float
    megabytes: float  # the largest peak of a rank


def measured(*command: object) -> Step:
    output = subprocess.check_output(list(map(str, command)), env=os.environ | OPEN_MPI, text=True)
    return Step(*map(float, output.split()[-4:]))


def on_this_machine(program: Path) -> None:
    print("| ms a step | two ranks | two runs of half the size | share | collectives | bytes |")
    peaks = []
    for name, rows in ROWS.items():
        runs = [
            [measured("mpirun", "-n", 2, program, name, rows, *how) for how in ([], ["alone"])]
            for _ in range(RUNS)
        ]
        spread, alone = (statistics.median(run[k].seconds for run in runs) for k in (0, 1))
        step = runs[0][0]
        times = f"{1000 * spread:.3g} | {1000 * alone:.3g} | {alone / spread:.0%}"
        print(f"| {name} | {times} | {step.collectives:.3g} | {step.bytes:,.0f} |", flush=True)
        steps = [measured("mpirun", "-n", ranks, program, name, rows) for ranks in (1, 4)]
        cells = (f"{each.megabytes:.0f}" for each in (steps[0], step, steps[1]))
        peaks.append(f"| {name} | {' | '.join(cells)} |")
    print("\n| peak MB of a rank | 1 rank | 2 | 4 |", *peaks, sep="\n")


def simulated(program: Path) -> None:
    platform = program.with_name("cluster.xml")
    platform.write_text(PLATFORM)
    print("\n| simulated ms a step | 1 rank | 16 | 64 | 256 |")
    for name, rows in ROWS.items():
        steps = (
            measured("smpirun", "-np", n, "-platform", platform, *SIMULATION, program, name, rows)
            for n in SIMULATED_RANKS[name]
        )
        print(f"| {name} | {' | '.join(f'{1000 * s.seconds:.3g}' for s in steps)} |", flush=True)


if __name__ == "__main__":
    on_this_machine(Path(sys.argv[1]) / "ranks")
    simulated(Path(sys.argv[1]) / "simulated_ranks")
