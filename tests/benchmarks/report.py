"""A suite's times as a Markdown table, and all the ratios as a chart."""

import math
import statistics
from dataclasses import dataclass, field
from pathlib import Path

OWN = ("saddle native", "saddle -O2")


@dataclass
class Times:
    """Seconds by case and solver. None is a miss, which costs the limit."""

    suite: str
    limit: float
    shift: float
    rivals: list[str]
    cases: dict[str, dict[str, float | None]]
    best_peers: dict[str, str] = field(
        default_factory=dict
    )  # by case, where only that one is timed

    def builds(self) -> list[str]:
        return [own for own in OWN if own in next(iter(self.cases.values()))]

    def rows(self) -> dict[str, dict[str, float]]:
        """One row for each case; a set with a shift has only its shifted geometric mean."""
        charged = {
            case: {solver: seconds or self.limit for solver, seconds in row.items()}
            for case, row in self.cases.items()
        }
        if not self.shift:
            return charged
        means = {
            solver: statistics.geometric_mean(row[solver] + self.shift for row in charged.values())
            for solver in next(iter(charged.values()))
        }
        return {"mean": {solver: mean - self.shift for solver, mean in means.items()}}

    def ratio(self, row: dict[str, float], own: str) -> float:
        return min((row[rival] for rival in self.rivals), default=math.nan) / row[own]


def markdown(lines: list[list[str]]) -> str:
    return "".join(f"| {' | '.join(line)} |\n" for line in lines)


def table(times: Times) -> str:
    rows = times.rows()
    solvers = list(next(iter(rows.values())))
    builds = times.builds() if times.rivals else []
    heads = [times.suite, *solvers, *(own.replace("saddle", "ratio,") for own in builds)]
    lines = [heads, ["---"] * len(heads)]
    for case, row in rows.items():
        cells = [
            "miss" if row[solver] == times.limit else f"{row[solver]:.3g}" for solver in solvers
        ]
        lines.append([case, *cells, *(f"{times.ratio(row, own):.1f}" for own in builds)])
    if times.shift:
        solved = [sum(row[s] is not None for row in times.cases.values()) for s in solvers]
        lines.append([f"solved of {len(times.cases)}", *map(str, solved), *[""] * len(builds)])
    return markdown(lines)


def against(times: Times, other: str) -> str:
    """The native build's time over another version's, by the geometric mean of the rows."""
    ratio = statistics.geometric_mean(row[OWN[0]] / row[other] for row in times.rows().values())
    return f"{times.suite}: saddle takes {ratio:.2f} of the time of {other}\n"


def draw(suites: list[Times], path: Path) -> None:
    from matplotlib import pyplot, rcParams

    rcParams["svg.fonttype"] = "none"
    rows = [(times, case, row) for times in suites for case, row in times.rows().items()]
    labels = [f"{times.suite}: {case}" for times, case, _ in rows]
    figure, axes = pyplot.subplots(figsize=(8, 1 + 0.26 * len(rows)), layout="constrained")
    for own, marker in zip(OWN, "ox", strict=True):
        ratios = [times.ratio(row, own) if own in row else math.nan for times, _, row in rows]
        axes.plot(ratios, labels, marker, label=own)
    axes.axvline(1, color="black")
    axes.set(xscale="log", xlabel="the best peer's time over saddle's (higher is better)")
    axes.invert_yaxis()
    axes.grid(color="0.9")
    axes.legend()
    figure.savefig(path, metadata={"Date": None, "Creator": None})
