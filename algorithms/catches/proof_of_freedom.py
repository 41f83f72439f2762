from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from functools import partial
from typing import Any

from qgis.core import QgsCoordinateReferenceSystem, QgsFeature, QgsWkbTypes

from ...core.catches.freedom import MAX_PERIODS, Course, Freedom, freedom
from ...core.detection.network import Network
from ...core.detection.sample import sample_hazard
from ...core.trapping.system import TrappingSystem
from ..detection import figures
from ..framework import parameters as p
from ..framework.algorithm import Algorithm, Results
from ..framework.job import Job
from ..framework.point_layer import PointLayer
from ..framework.risk import read_risk, risk_parameter
from ..framework.system import read_trapping_system, system_parameters
from ..framework.zones import Zones
from ..layers.fields import Field, Table, plain
from ..presentation.charts import Chart, Series
from ..presentation.loading import Look
from ..presentation.report import Report
from ..presentation.words import amount, counted, exact_percent, insects, percent
from .catch_layer import largest_in

_FIELDS = (
    Field("period", int, "Periods without a catch"),
    Field("size", float, "Outbreak that was there from the start (insects)"),
    Field("p_outbreak", float, "Chance of finding it in this period"),
    Field("p_free", float, "Probability of freedom"),
    Field("p_free_fix", float, "Probability of freedom if an outbreak stays in one spot"),
)
_ROWS_IN_A_REPORT = 40


class ProofOfFreedom(Algorithm):
    """Tells how sure you can be that a pest is absent after periods in which no trap caught it.

    "Absent" means that there is no outbreak as large as the one you name. A smaller one may
    remain. You also get the number of empty periods that the target takes, or word that these
    traps can never reach it.

    A period is one trapping period with that many insects flying; the log names it. For a pest
    with one flight a year, count each year as one period, however often the traps were checked.

    You get two answers. The usual formula gives the traps a fresh chance in every period. But an
    outbreak that stays in a weak spot is missed again and again, and the second answer allows for
    that. Where they disagree, the second is the safer one on which to lift a quarantine.
    """

    key = "proofoffreedom"
    title = "Proof of freedom"
    keywords = "absence eradication quarantine pest-free area zero catch"

    def declare(self) -> Iterable[Any]:
        return [
            p.region(),
            p.traps(),
            *system_parameters(),
            p.outbreak_size(),
            p.number(
                "PERIODS",
                "Periods without a catch",
                "In a row, with all of these traps working: years or generations, not visits.",
                (1, MAX_PERIODS),
                whole=True,
                required=True,
            ),
            p.number(
                "PRIOR",
                "Probability of freedom at the start (0 to 1)",
                "How sure you were before the first of these periods. 0.5 is even odds.",
                (1e-6, 0.999999),
                0.5,
            ),
            p.number(
                "REINTRODUCTION",
                "Chance of a new outbreak between two periods (0 to 1)",
                "0.02 is one arrival in fifty periods. It limits how sure you can ever be.",
                (0, 0.999999),
                0,
            ),
            p.number(
                "GROWTH",
                "Growth from one period to the next",
                "What an outbreak that is missed is multiplied by. 1 is no growth; 3 triples it. "
                "A higher figure makes freedom easier to show, so give a low one.",
                (0.01, 1000),
                1,
            ),
            risk_parameter(),
            p.chance("TARGET", "Target probability of freedom", "How sure you need to be."),
            p.sink("OUTPUT", "Freedom by period", "A table with a row a period.", p.ANY_TABLE),
            p.report(),
            p.figure("PROBABILITY_FREE", "Probability of freedom"),
            p.figure("PERIODS_NEEDED", "Periods needed for the target"),
            p.figure("PROBABILITY_FREE_FIXED", "Probability of freedom if an outbreak stays put"),
            p.figure("PERIODS_NEEDED_FIXED", "Periods needed if an outbreak stays put"),
        ]

    def perform(self, job: Job) -> Results:
        system = read_trapping_system(job)
        population, periods = job.whole_number("POPULATION"), job.whole_number("PERIODS")
        prior, arrival, growth = map(job.number, ("PRIOR", "REINTRODUCTION", "GROWTH"))
        _state_assumptions(job, system, population, prior, arrival, growth)
        zones, layer, risk = Zones(job), PointLayer(job, "TRAPS"), read_risk(job)
        layer.check_belongs_to(zones)
        _warn_of_catches(job, layer)
        zone = zones.whole()
        traps = layer.near(zone, system.model.reach_m)[0]
        figures.warn_about(job.log, system, zone.region, traps, job.work)
        network = job.work.aside(partial(Network, zone.region, traps, system))
        sample = sample_hazard(network, job.work, risk.over(zone) if risk else None)
        if sample.share_in_reach < 0.999:
            job.log.warn(
                f"Beyond the reach of all traps lies {percent(1 - sample.share_in_reach)} of the "
                f"{'risk' if risk else 'region'}. An outbreak that stays there is never found."
            )
        found = freedom(sample, population, prior, arrival, growth)
        answer = _Answer(found, periods, job.number("TARGET"))
        lead = answer.sentence(system, population)
        job.log.info(lead)
        for warning in answer.warnings():
            job.log.warn(warning)

        table, look = Table(_FIELDS), Look("Freedom by period", lambda layer: None)
        rows = (table.extend(QgsFeature(), row) for row in answer.rows(periods))
        no_geometry, no_crs = QgsWkbTypes.Type.NoGeometry, QgsCoordinateReferenceSystem()
        job.outputs.vector("OUTPUT", table, no_geometry, no_crs, rows, periods, look)
        if job.outputs.wanted("REPORT"):
            report = Report(self.title, lead, job.log.warnings)
            answer.add_to(report, system)
            job.outputs.text_file("REPORT", report.html(job.log.assumptions))
        return {
            "PROBABILITY_FREE": float(found.usual.free[periods]),
            "PERIODS_NEEDED": found.usual.periods_needed(answer.target),
            "PROBABILITY_FREE_FIXED": float(found.staying.free[periods]),
            "PERIODS_NEEDED_FIXED": found.staying.periods_needed(answer.target),
        }


def _state_assumptions(
    job: Job, system: TrappingSystem, population: int, prior: float, arrival: float, growth: float
) -> None:
    figures.state_assumptions(job.log, system, population)
    job.log.assume(
        "Each period has that many insects flying. Several visits during one flight are one "
        "period, and the traps are not under mating disruption."
    )
    grows = "keeps its size" if growth == 1 else f"is multiplied by {growth:g} each period"
    arrives = (
        f"Between two periods a new one arrives with a chance of {exact_percent(arrival)}"
        if arrival
        else "No new one arrives"
    )
    job.log.assume(
        f"Freedom had a probability of {exact_percent(prior)} at the start. An outbreak that is "
        f"missed {grows}. {arrives}."
    )


def _warn_of_catches(job: Job, layer: PointLayer) -> None:
    """An imported sheet shows whether its traps were empty, and whether they were read."""
    column = layer.source.fields().lookupField("catch")
    if largest_in(layer.source, "catch") > 0:
        job.log.warn(
            'The field "catch" says that some of these traps caught something. The result holds '
            "only for periods in which none did."
        )
    if column >= 0 and any(plain(value) is None for value in layer.source.uniqueValues(column)):
        job.log.warn(
            'Some traps have no value in the field "catch", yet all count as working here. Filter '
            "out those that were lost."
        )


@dataclass(frozen=True)
class _Answer:
    found: Freedom
    periods: int
    target: float

    def rows(self, count: int) -> list[tuple[Any, ...]]:
        found = self.found
        columns = found.size, found.detection, found.usual.free[1:], found.staying.free[1:]
        return list(zip(range(1, count + 1), *(column.tolist() for column in columns)))

    def sentence(self, system: TrappingSystem, population: int) -> str:
        usual, staying = (self._now(c) for c in (self.found.usual, self.found.staying))
        second = "" if usual == staying else f" ({staying} if an outbreak stays in one spot)"
        return (
            f"After {counted(self.periods, 'period')} without a catch, the probability that there "
            f"is no outbreak of {insects(population, system.insects)} is {usual}{second}. The "
            f"target of {exact_percent(self.target)} {self._takes(self.found.usual)}."
        )

    def warnings(self) -> list[str]:
        usual, staying = self.found.usual, self.found.staying
        needed, warnings = usual.periods_needed(self.target), []
        if needed is not None and needed < self.periods and not self._meets(usual):
            warnings.append("The target was met earlier, but new arrivals have undone that.")
        if needed != staying.periods_needed(self.target) or self._meets(usual) != self._meets(
            staying
        ):
            warnings.append(
                "An outbreak that stays in a weak spot is missed again and again. Allowing for "
                f"that, the probability of freedom is {self._now(staying)}, and the target "
                f"{self._takes(staying)}. That is the safer answer for a pest that does not move "
                "far between periods."
            )
        return warnings

    def add_to(self, report: Report, system: TrappingSystem) -> None:
        cases = {
            "A fresh chance each period (usual formula)": self.found.usual,
            "The outbreak stays in one spot (safer)": self.found.staying,
        }
        target = exact_percent(self.target)
        report.heading("Two answers")
        report.table(
            [(case, self._now(course), self._takes(course)) for case, course in cases.items()],
            header=("Assumption", "Freedom now", f"The target of {target}"),
        )
        needed = [course.periods_needed(self.target) or 0 for course in cases.values()]
        last = min(
            max(self.periods, *(min(n, 10 * self.periods + 20) for n in needed)) + 2, MAX_PERIODS
        )
        lines = [
            Series(case, range(last + 1), course.free[: last + 1].tolist(), dots=last <= 30)
            for case, course in cases.items()
        ]
        report.chart(
            "Freedom against time",
            Chart(
                "Periods without a catch",
                "Probability of freedom",
                lines,
                across=(f"Target, {target}", self.target),
                upright=("Now", self.periods),
                y_top=1.02,
            ),
        )
        report.heading("Period by period")
        report.table(
            [
                (
                    str(period),
                    amount(size),
                    percent(found),
                    *(percent(f, self.target) for f in free),
                )
                for period, size, found, *free in self.rows(min(last, _ROWS_IN_A_REPORT))
            ],
            header=(
                "Period",
                f"Outbreak ({system.insects})",
                "Chance of finding it",
                "Freedom, usual",
                "Freedom, if it stays",
            ),
        )

    def _meets(self, course: Course) -> bool:
        return bool(course.free[self.periods] >= self.target)

    def _now(self, course: Course) -> str:
        return percent(float(course.free[self.periods]), self.target)

    def _takes(self, course: Course) -> str:
        needed = course.periods_needed(self.target)
        if needed is not None:
            return f"takes {counted(needed, 'period')}" if needed else "was met from the start"
        if course.still_rising:
            return f"is not reached within {MAX_PERIODS:,} periods with these traps"
        best = percent(float(course.free.max()), self.target)
        return f"can never be reached with these traps: the most is {best}"
