"""GeoTIFFs through rasterio, which is imported on first use and kept on one thread."""

from __future__ import annotations

from typing import Any

import numpy as np

from ...core.chunks import Work
from ...core.detection.chance_map import BLOCK_CELLS, Block, Cells
from ...core.ground.frame import Frame
from ...core.language import tr
from ...core.own_thread import OwnThread

NO_DATA = -1.0
_BLOCKS_BETWEEN_FLUSHES = 64

_thread = OwnThread("rasterio")


def import_rasterio() -> None:
    _thread.run(lambda: bool(__import__("rasterio")))


class GeoTiff:
    """One band, tiled and compressed. Blocks that are never written hold no data."""

    def __init__(
        self, path: str, cells: Cells, frame: Frame, title: str, notes: list[str], work: Work
    ) -> None:
        self._path, self._work = path, work
        self._file: Any = None
        self._unwritten = {(r.start, c.start): (r, c) for r, c in cells.windows()}

        def create() -> None:
            import rasterio

            self._file = rasterio.open(
                path,
                "w",
                driver="GTiff",
                width=cells.columns,
                height=cells.rows,
                count=1,
                dtype="float32",
                nodata=NO_DATA,
                crs=f"{frame.proj_string} +datum=WGS84 +units=m",
                transform=_transform(cells),
                tiled=True,
                blockxsize=BLOCK_CELLS,
                blockysize=BLOCK_CELLS,
                compress="deflate",
                predictor=3,
                sparse_ok=True,
                bigtiff="if_safer",
            )
            self._file.set_band_description(1, tr("Chance"))
            self._file.update_tags(TIFFTAG_IMAGEDESCRIPTION="\n".join([title, *notes]))
            self._reopen()  # as first opened, it would leave out blocks that hold no data

        _thread.run(create)

    def __enter__(self) -> GeoTiff:
        return self

    def __exit__(self, error: object, *details: object) -> None:
        try:
            # Not every program reads a file in which blocks are missing.
            for rows, columns in [] if error else list(self._unwritten.values()):
                self._work.check()
                shape = rows.stop - rows.start, columns.stop - columns.start
                self.write(Block(rows, columns, np.full(shape, np.nan, np.float32)))
        finally:
            _thread.run(self._close)

    def write(self, block: Block) -> None:
        values = np.nan_to_num(block.chance, nan=NO_DATA)
        window = (block.rows.start, block.rows.stop), (block.columns.start, block.columns.stop)
        _thread.run(lambda: self._file.write(values, 1, window=window))
        del self._unwritten[block.rows.start, block.columns.start]
        if not (len(self._unwritten) + 1) % _BLOCKS_BETWEEN_FLUSHES:
            _thread.run(self._reopen)

    def _reopen(self) -> None:
        """GDAL puts off compressing until the file is closed, which cannot be cancelled."""
        import rasterio

        self._close()
        try:
            self._file = rasterio.open(self._path, "r+")
        except Exception as error:  # even TypeError, for a file that a full disk has cut short
            raise OSError(str(error)) from error

    def _close(self) -> None:
        file, self._file = self._file, None
        if file is not None:
            file.close()


def _transform(cells: Cells) -> Any:
    from rasterio.transform import Affine

    return Affine(cells.size_m, 0, cells.west_m, 0, -cells.size_m, cells.north_m)
