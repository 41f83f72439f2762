"""Opening a run's input layers, which must happen on the main thread.

QGIS deadlocks when two threads open the same file as a layer at once (seen on 3.22 with a
GeoPackage). Reading the rows of an open layer is safe on any thread.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, Union

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsFeatureIterator,
    QgsFeatureRequest,
    QgsMapLayer,
    QgsProcessingFeatureSource,
    QgsProcessingFeatureSourceDefinition,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterRasterLayer,
    QgsProviderRegistry,
    QgsRasterDataProvider,
)
from qgis.PyQt import sip

from .inputs import Inputs


@dataclass(frozen=True)
class OpenLayer:
    source: QgsProcessingFeatureSource
    path: str
    """Empty unless the layer is in a file."""
    table: str


@dataclass(frozen=True)
class OpenRaster:
    provider: QgsRasterDataProvider
    """A copy of the layer's, for this run alone."""
    crs: QgsCoordinateReferenceSystem
    name: str
    path: str
    table: str


class _InOrder:
    """A selection in the order of its layer. QGIS's own order varies from start to start."""

    def __init__(self, source: QgsProcessingFeatureSource) -> None:
        self._source = source

    def __getattr__(self, name: str) -> Any:
        return getattr(self._source, name)

    def getFeatures(self, request: QgsFeatureRequest, flags: Any) -> QgsFeatureIterator:
        return self._source.getFeatures(QgsFeatureRequest(request).addOrderBy("$id"), flags)


OpenLayers = dict[str, Union[OpenLayer, OpenRaster]]


def open_layers(inputs: Inputs) -> OpenLayers:
    """By parameter. One that is empty or cannot be opened is left out."""
    algorithm, context = inputs.algorithm, inputs.context
    layers: OpenLayers = {}
    for definition in algorithm.parameterDefinitions():
        name = definition.name()
        if isinstance(definition, QgsProcessingParameterRasterLayer) and inputs.given(name):
            raster = algorithm.parameterAsRasterLayer(inputs.parameters, name, context)
            if raster is not None and raster.isValid():
                provider = raster.dataProvider().clone()
                layers[name] = OpenRaster(provider, raster.crs(), raster.name(), *_file_of(raster))
        if not (isinstance(definition, QgsProcessingParameterFeatureSource) and inputs.given(name)):
            continue
        source = algorithm.parameterAsSource(inputs.parameters, name, context)
        if source is None:
            continue
        value = inputs.parameters[name]
        if isinstance(value, QgsProcessingFeatureSourceDefinition):
            source = _InOrder(source) if value.selectedFeaturesOnly else source
            value = value.source
        layer = algorithm.parameterAsVectorLayer({name: value}, name, context)
        layers[name] = OpenLayer(source, *_file_of(layer))
    return layers


def close_rasters(layers: OpenLayers) -> None:
    """At once: a provider that the garbage collector finds after QGIS has shut down crashes it."""
    for layer in layers.values():
        if isinstance(layer, OpenRaster) and not sip.isdeleted(layer.provider):
            sip.delete(layer.provider)


def _file_of(layer: QgsMapLayer | None) -> tuple[str, str]:
    if layer is None:
        return "", ""
    uri = QgsProviderRegistry.instance().decodeUri(layer.providerType(), layer.source())
    return uri.get("path") or "", uri.get("layerName") or ""
