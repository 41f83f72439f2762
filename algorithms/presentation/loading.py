"""Giving a result its name, style, field aliases, metadata and place when QGIS loads it."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from qgis.core import (
    QgsLayerMetadata,
    QgsMapLayer,
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProcessingLayerPostProcessorInterface,
)

from ...core.language import tr
from .stacking import stack


@dataclass(frozen=True)
class Look:
    title: str
    """`marked` in a constant, as it is translated when it is used."""
    style: Callable[[Any], None]
    """Runs on the main thread, on the loaded layer."""


def metadata_of(title: str, algorithm_id: str, notes: list[str]) -> QgsLayerMetadata:
    metadata = QgsLayerMetadata()
    metadata.setTitle(title)
    metadata.setAbstract("\n".join([tr("Made by {algorithm}.", algorithm=algorithm_id), *notes]))
    return metadata


class _Dresser(QgsProcessingLayerPostProcessorInterface):
    def __init__(
        self, uri: str, look: Look, aliases: dict[str, str], metadata: QgsLayerMetadata
    ) -> None:
        super().__init__()
        self._look, self._aliases, self._metadata = look, aliases, metadata
        self.uri, self.dressed_id = uri, ""

    def postProcessLayer(
        self, layer: QgsMapLayer, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> None:
        for name, alias in self._aliases.items():
            layer.setFieldAlias(layer.fields().lookupField(name), alias)
        layer.setMetadata(self._metadata)
        self._look.style(layer)
        layer.triggerRepaint()
        self.dressed_id = layer.id()
        loading = context.layersToLoadOnCompletion()
        if context.project() is not None:
            stack(
                context.project(), [one.dressed_id for one in list(_waiting) if one.uri in loading]
            )


# QGIS owns a post-processor but lets its Python half be collected, and then styles nothing.
_waiting: set[_Dresser] = set()


def dress_when_loaded(
    context: QgsProcessingContext,
    uri: str,
    look: Look,
    aliases: dict[str, str],
    metadata: QgsLayerMetadata,
) -> None:
    _waiting.difference_update([dresser for dresser in list(_waiting) if dresser.dressed_id])
    dresser = _Dresser(uri, look, aliases, metadata)
    _waiting.add(dresser)
    context.layerToLoadOnCompletionDetails(uri).setPostProcessor(dresser)
