"""The three chances of detection, as numbers, fields and words."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...core.arrays import Points
from ...core.chunks import UNWATCHED, Work
from ...core.detection.chances import Detection
from ...core.ground.frame import Frame
from ...core.ground.neighbours import search_tree
from ...core.ground.region import Region
from ...core.trapping.system import TrappingSystem
from ..framework.log import Log
from ..layers.fields import Field
from ..presentation.report import Report
from ..presentation.words import amount, exact_percent, insects, percent

FIELDS = (
    Field("trap_count", int, "Traps in the zone"),
    Field("p_scatter", float, "Chance: scattered insects"),
    Field("p_outbreak", float, "Chance: outbreak anywhere"),
    Field("p_worst", float, "Chance: outbreak at the worst spot"),
    Field("exp_catch", float, "Expected catch (insects)"),
    Field("detectable", int, "Smallest outbreak found with the target chance"),
    Field("worst_lon", float, "Worst spot: longitude (WGS 84)"),
    Field("worst_lat", float, "Worst spot: latitude (WGS 84)"),
)


@dataclass(frozen=True)
class Figures:
    """In the order of FIELDS, then what has no field."""

    traps_inside: int
    scattered: float
    outbreak: float
    worst: float
    expected_catch: float
    detectable: int | None
    worst_lon: float
    worst_lat: float
    traps_outside: int
    share_in_reach: float
    by_risk: bool = False

    @classmethod
    def of(cls, detection: Detection, frame: Frame, population: int, target: float) -> Figures:
        inside = detection.region.contains(detection.traps)
        outbreak = detection.outbreak(population)
        lon, lat = frame.to_lonlat(detection.worst_spot.point[None])[0].tolist()
        reach_m = detection.system.model.reach_m
        return cls(
            traps_inside=int(inside.sum()),
            scattered=detection.scattered(population),
            outbreak=outbreak,
            worst=detection.worst(population),
            expected_catch=detection.expected_catch(population),
            detectable=detection.smallest_outbreak(target),
            worst_lon=lon,
            worst_lat=lat,
            traps_outside=int(
                detection.region.near_outline(detection.traps[~inside], reach_m).sum()
            ),
            share_in_reach=detection.share_in_reach,
            by_risk=detection.risk is not None,
        )

    def field_values(self) -> list[Any]:
        return list(vars(self).values())[: len(FIELDS)]

    def sentence(self, system: TrappingSystem, population: int, target: float) -> str:
        count = self.traps_inside + self.traps_outside
        outbreak = f"an outbreak of {insects(population, system.insects)}"
        if not self.share_in_reach:
            where = "the ground at risk" if self.by_risk else "the region"
            return f"No trap is near enough to {where} to find {outbreak} in it."
        these = "This trap" if count == 1 else f"These {count:,} traps"
        worst = percent(self.worst, target) if self.worst else "never"
        return (
            f"{these} would find {outbreak} {percent(self.outbreak, target)} of the time, "
            f"and {worst} at the worst spot."
        )

    def add_to(
        self, report: Report, system: TrappingSystem, population: int, target: float
    ) -> None:
        report.heading(f"Chance of catching at least one of {insects(population, system.insects)}")
        anywhere = "placed by the risk" if self.by_risk else "anywhere"
        cases = [
            ("scattered over the whole region", self.scattered, "an established population"),
            (f"in one outbreak, {anywhere}", self.outbreak, "a new incursion"),
            ("in one outbreak, at the worst spot", self.worst, "a promise that holds everywhere"),
        ]
        report.table(
            [
                (where, percent(chance, target), "yes" if chance >= target else "no", use)
                for where, chance, use in cases
            ],
            header=("If they are", "Chance", f"Meets {exact_percent(target)}", "Use it for"),
        )
        outside = f", and {self.traps_outside:,} outside within reach" if self.traps_outside else ""
        report.heading("Other figures")
        report.table(
            [
                ("Traps", f"{self.traps_inside:,} in the region{outside}"),
                ("Expected catch, if scattered", f"{amount(self.expected_catch)} {system.insects}"),
                (
                    f"Smallest outbreak found {exact_percent(target)} of the time",
                    self.detectable_words(system),
                ),
                ("Worst spot (latitude, longitude)", f"{self.worst_lat:.5f}, {self.worst_lon:.5f}"),
            ]
        )

    def detectable_words(self, system: TrappingSystem) -> str:
        if self.detectable is None:
            whole = "risk" if self.by_risk else "region"
            return f"none: {percent(1 - self.share_in_reach)} of the {whole} is beyond all traps"
        return insects(self.detectable, system.insects)


def add_zone_table(
    report: Report,
    rows: Sequence[tuple[str, Figures, Sequence[str]]],
    target: float,
    more: Sequence[str] = (),
) -> None:
    report.heading("Zones")
    report.table(
        [
            (
                name,
                f"{figures.traps_inside:,}",
                *extra,
                *(percent(c, target) for c in (figures.scattered, figures.outbreak, figures.worst)),
            )
            for name, figures, extra in rows
        ],
        header=("Zone", "Traps", *more, "Scattered", "Outbreak", "Worst spot"),
    )


def state_assumptions(log: Log, system: TrappingSystem, population: int) -> None:
    log.assume(
        f"Chances are for {insects(population, system.insects)} that respond to the lure, over "
        f"one trapping period: {system.period}."
    )
    log.assume("Every trap works for the whole period, and each insect behaves on its own.")


def warn_about(
    log: Log, system: TrappingSystem, region: Region, traps: Points, work: Work = UNWATCHED
) -> None:
    for caution in work.aside(lambda: list(system.model.cautions(region, traps))):
        log.warn(caution)
    warn_of_competition(log, system, traps)


def warn_of_competition(log: Log, system: TrappingSystem, traps: Points) -> None:
    within_m = system.competes_within_m
    sample = traps[:: 1 + len(traps) // 20_000]
    nearest_m = search_tree(traps).query(sample, k=[2], distance_upper_bound=0.998 * within_m)[0]
    if np.isfinite(nearest_m).any():
        log.warn(
            f"Some traps are less than {amount(within_m)} m apart, or on one spot. Such traps "
            "compete, so together they may catch less than is assumed here. If a trap is listed "
            "more than once (a row for each visit, say), keep one row for it."
        )
