"""The general suite's times as a Markdown table, and the ratios that sum them up."""

import math
import statistics
from dataclasses import dataclass

from report import markdown
from timing import Attempt

OWN = "saddle"
ACCURACY = 1e-4
LEGEND = f"""
Times are in seconds. A peer's includes modelling, with its solver's own time in brackets.
An answer passes if what its x guarantees is within a relative {ACCURACY:g} of the best known value.
saddle runs at its default tolerance, and a peer at the loosest that passes.
Any miss (late, off, failed or crashed) counts as the case's limit in both ratios, saddle's too.
A ratio is the best peer's time over saddle's; > marks a case that every peer missed.
"""


@dataclass
class Row:
    """One case. A peer that does not apply has no attempt."""

    case: str
    limit: float
    attempts: dict[str, Attempt]

    @property
    def peers(self) -> list[str]:
        return [solver for solver in self.attempts if solver != OWN]

    @property
    def modelling_share(self) -> float:
        """The time that saddle takes to write and convert expressions, over that of its solve."""
        own = self.attempts[OWN]
        modelling: float = own.details.get("modelling_seconds", 0)
        return modelling / (own.seconds - modelling)

    def passes(self, solver: str) -> bool:
        return self.attempts[solver].passes(ACCURACY, self.limit)

    def charge(self, solver: str, with_modelling: bool) -> float:
        attempt = self.attempts[solver]
        if not self.passes(solver):
            return self.limit
        own: float = attempt.details.get("solver_seconds", attempt.seconds)
        return attempt.seconds if with_modelling else own

    def ratio(self, with_modelling: bool) -> float:
        best = min(self.charge(peer, with_modelling) for peer in self.peers)
        return best / self.charge(OWN, with_modelling)

    def cell(self, solver: str) -> str:
        if (attempt := self.attempts.get(solver)) is None:
            return "n/a"
        if attempt.is_late(self.limit):
            return "crashed" if attempt.details.get("status") == "crashed" else "late"
        if not self.passes(solver):
            return f"off by {attempt.error:.0e}" if math.isfinite(attempt.error) else "failed"
        own = f" ({self.charge(solver, False):.3g})" if solver != OWN else ""
        return f"{attempt.seconds:.3g}{own}"

    def cells(self, peers: list[str]) -> list[str]:
        details = self.attempts[OWN].details
        effort = (
            f"{self.modelling_share:.2f}" if self.modelling_share else details.get("grad_x_calls")
        )
        own = [self.cell(OWN), details.get("status", ""), str(effort)]
        mark = ">" if self.passes(OWN) and not any(map(self.passes, self.peers)) else ""
        ratios = [f"{mark}{self.ratio(full):.3g}" for full in (True, False) if peers]
        return [self.case, f"{self.limit:g}", *own, *map(self.cell, peers), *ratios]


def summary(rows: list[Row], with_modelling: bool) -> str:
    ratios = {row.case: row.ratio(with_modelling) for row in rows}
    worst = min(ratios, key=ratios.__getitem__)
    return (
        f"Best peer / saddle, {'with modelling time' if with_modelling else 'solver only'}: "
        f"geometric mean {statistics.geometric_mean(ratios.values()):.3g}, "
        f"worst {ratios[worst]:.3g} ({worst})\n"
    )


def report(rows: list[Row], peers: list[str]) -> str:
    shares = [row.modelling_share for row in rows if row.modelling_share]
    effort = "modelling / solve" if shares else "grad_x calls"
    head = ["general", "limit", OWN, "status", effort, *peers]
    head += ["ratio", "ratio, solver only"] if peers else []
    text = markdown([head, ["---"] * len(head), *(row.cells(peers) for row in rows)]) + LEGEND
    tallies = []
    for solver in (OWN, *peers):
        passes = [row.passes(solver) for row in rows if solver in row.attempts]
        tallies.append(f"{solver} {sum(passes)} of {len(passes)}")
    text += f"\nPassed: {', '.join(tallies)}\n"
    if shares:
        text += f"Modelling / solve: geometric mean {statistics.geometric_mean(shares):.2g}\n"
    return text + (summary(rows, True) + summary(rows, False) if peers else "")
