"""A suite's times as a Markdown table, and all the ratios as a chart."""

import statistics
from dataclasses import dataclass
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

    def rows(self) -> dict[str, dict[str, float]]:
        """One row for each case; a set of LPs has only its shifted geometric mean."""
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
        return min((row[rival] for rival in self.rivals), default=float("nan")) / row[own]


def markdown(lines: list[list[str]]) -> str:
    return "".join(f"| {' | '.join(line)} |\n" for line in lines)


def table(times: Times) -> str:
    rows = times.rows()
    solvers = list(next(iter(rows.values())))
    lines = [[times.suite, *solvers, "ratio, native", "ratio, -O2"], ["---"] * (len(solvers) + 3)]
    for case, row in rows.items():
        cells = [
            "miss" if row[solver] == times.limit else f"{row[solver]:.3g}" for solver in solvers
        ]
        lines.append([case, *cells, *(f"{times.ratio(row, own):.1f}" for own in OWN)])
    if times.shift:
        solved = [sum(row[s] is not None for row in times.cases.values()) for s in solvers]
        lines.append([f"solved of {len(times.cases)}", *map(str, solved), "", ""])
    return markdown(lines)


def draw(suites: list[Times], path: Path) -> None:
    from matplotlib import pyplot, rcParams

    rcParams["svg.fonttype"] = "none"
    rows = [(times, case, row) for times in suites for case, row in times.rows().items()]
    labels = [f"{times.suite}: {case}" for times, case, _ in rows]
    figure, axes = pyplot.subplots(figsize=(8, 1 + 0.26 * len(rows)), layout="constrained")
    for own, marker in zip(OWN, "ox", strict=True):
        axes.plot([times.ratio(row, own) for times, _, row in rows], labels, marker, label=own)
    axes.axvline(1, color="black")
    axes.set(xscale="log", xlabel="the best peer's time over saddle's (higher is better)")
    axes.invert_yaxis()
    axes.grid(color="0.9")
    axes.legend()
    figure.savefig(path, metadata={"Date": None, "Creator": None})
