"""Importing a season's catch sheet for a county, beside QGIS's own reading of the same file."""

from __future__ import annotations

import math
import os

from qgis.core import QgsProcessingUtils

from ..county import Task, task
from ..row import Row


def _sheet(traps: int, visits: int = 10) -> str:
    """Invented: traps about 500 m apart, emptied every third day."""
    path = os.path.join(QgsProcessingUtils.tempFolder(), f"catches_{traps}.csv")
    with open(path, "w", encoding="utf-8") as file:
        file.write("trap,lat,lon,date,catch\n")
        file.writelines(
            f"T{trap},{33 + trap % 300 / 200:.3f},{-113 + trap // 300 / 200:.3f},"
            f"2024-05-{1 + 3 * visit:02},{trap * visit % 7}\n"
            for visit in range(visits)
            for trap in range(traps)
        )
    return path


def _importing(traps: int) -> Task:
    return task("trapnet:importcatches", FILE=_sheet(traps))


ROWS = (
    Row(
        "`importcatches`, 100,000 visits",
        "`createpointslayerfromtable`",
        math.inf,
        math.inf,
        lambda county: (
            _importing(10_000),
            task(
                "native:createpointslayerfromtable",
                INPUT=_sheet(10_000),
                XFIELD="lon",
                YFIELD="lat",
                TARGET_CRS="EPSG:4326",
            ),
        ),
    ),
    Row(
        "`importcatches`, ten times the visits",
        "30,000 visits",
        12,
        10,
        lambda county: (_importing(30_000), _importing(3_000)),
    ),
)
