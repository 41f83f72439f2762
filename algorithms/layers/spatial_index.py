"""The spatial index of a large GeoPackage, built as a step of its own.

Left to itself GDAL builds it when the file is closed, even after Cancel, and takes many seconds.
"""

from __future__ import annotations

from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import suppress

from qgis.core import QgsVectorFileWriter

from ...core.chunks import Work
from .gdal_errors import errors_raised

LEFT_TO_GDAL_ROWS = 10_000


def options_without_index() -> list[str]:
    usual = QgsVectorFileWriter.defaultLayerOptions("GPKG")
    return [*(o for o in usual if not o.startswith("SPATIAL_INDEX")), "SPATIAL_INDEX=NO"]


def add_index(path: str, work: Work) -> None:
    """To the file's one table. Raises OSError."""
    from osgeo import gdal

    with errors_raised() as check:
        file = gdal.OpenEx(path, gdal.OF_VECTOR | gdal.OF_UPDATE, ["GPKG"])
        check()
    names = file.GetLayer(0).GetName(), file.GetLayer(0).GetGeometryColumn()
    table, column = (name.replace("'", "''") for name in names)

    def build() -> None:
        with errors_raised() as check:
            file.ReleaseResultSet(
                file.ExecuteSQL(f"SELECT CreateSpatialIndex('{table}', '{column}')")
            )
            check()

    with ThreadPoolExecutor(1, thread_name_prefix="trapnet-index") as pool:
        building = pool.submit(build)
        try:
            work.wait_for(building)
        finally:
            while not wait([building], 0.02).done:
                file.AbortSQL()
            del building  # as in Work.wait_for
            with suppress(OSError), errors_raised():
                file = None  # closes it, so that it can be moved or deleted
