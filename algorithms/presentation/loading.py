"""Giving a result its name, style, field aliases and metadata when QGIS loads it."""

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
    def __init__(self, look: Look, aliases: dict[str, str], metadata: QgsLayerMetadata) -> None:
        super().__init__()
        self._look, self._aliases, self._metadata = look, aliases, metadata
        self.done = False

    def postProcessLayer(
        self, layer: QgsMapLayer, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> None:
        for name, alias in self._aliases.items():
            layer.setFieldAlias(layer.fields().lookupField(name), alias)
        layer.setMetadata(self._metadata)
        self._look.style(layer)
        layer.triggerRepaint()
        self.done = True


# QGIS owns a post-processor but lets its Python half be collected, and then styles nothing.
_waiting: set[_Dresser] = set()


def dress_when_loaded(
    context: QgsProcessingContext,
    uri: str,
    look: Look,
    aliases: dict[str, str],
    metadata: QgsLayerMetadata,
) -> None:
    _waiting.difference_update([dresser for dresser in list(_waiting) if dresser.done])
    dresser = _Dresser(look, aliases, metadata)
    _waiting.add(dresser)
    context.layerToLoadOnCompletionDetails(uri).setPostProcessor(dresser)
