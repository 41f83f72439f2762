"""What the map shows, and bringing a layer into view."""

from __future__ import annotations

from qgis.core import QgsMapLayer, QgsRectangle
from qgis.gui import QgsMapCanvas

_SPECK = 0.05


def shows_a_place(canvas: QgsMapCanvas) -> bool:
    """Not when QGIS has just started: then the map is hidden, and its coordinates are pixels."""
    return bool(canvas.isVisible() and not canvas.extent().isEmpty())


def bring_into_view(
    canvas: QgsMapCanvas, layer: QgsMapLayer, part: QgsRectangle | None = None, scale: float = 1.1
) -> None:
    """The map stays where it is if all of that can be seen, and is more than a speck."""
    wanted = QgsRectangle(layer.extent() if part is None else part)
    if wanted.isNull():
        return
    wanted, seen = canvas.mapSettings().layerExtentToOutputExtent(layer, wanted), canvas.extent()
    share = max(wanted.width() / (seen.width() or 1), wanted.height() / (seen.height() or 1))
    if not seen.contains(wanted) or 0 < share < _SPECK:
        wanted.scale(scale)
        canvas.setExtent(wanted)
        canvas.refresh()
