"""The layers and files that a run delivers: all of them, styled and described, or none."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsFeature,
    QgsMapLayer,
    QgsProcessing,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingOutputLayerDefinition,
    QgsProcessingParameterFeatureSink,
    QgsProcessingParameterRasterDestination,
    QgsWkbTypes,
)

from ...core.chunks import Work
from ...core.errors import InputError
from ...core.language import tr
from ...core.tables.cells import printable
from ..layers import spatial_index, writing
from ..layers.fields import Table
from ..presentation.loading import Look, dress_when_loaded, metadata_of
from .inputs import Inputs
from .log import Log
from .parameters import ANY_TABLE
from .places import Places
from .staging import StagedFile

_NOT_A_PLAIN_FILE = re.compile(r"^[A-Za-z]{2,}:|^/vsi|\|")
_TABLE_IN_FILE = re.compile(r"""^ogr:dbname='(.+?)'\s+table="(.+?)\"""")


@dataclass
class _Layer:
    uri: str
    look: Look
    aliases: dict[str, str]


class Outputs:
    def __init__(self, inputs: Inputs, log: Log, work: Work) -> None:
        self._inputs, self._log, self._work = inputs, log, work
        self._files: dict[str, StagedFile] = {}
        self._layers: dict[str, _Layer] = {}
        self._results: dict[str, Any] = {}

    def wanted(self, name: str) -> bool:
        return bool(self._destination(name))

    def reserve(self, places: Places) -> None:
        """Refuse a destination that cannot work before any time is spent."""
        try:
            for definition in self._inputs.algorithm.destinationParameterDefinitions():
                if self.wanted(definition.name()):
                    self._reserve(definition, places)
        except InputError:
            self.discard_unfinished()
            raise

    def vector(
        self,
        name: str,
        table: Table,
        geometry_type: Any,
        crs: QgsCoordinateReferenceSystem,
        features: Iterable[QgsFeature],
        count: int,
        look: Look,
    ) -> None:
        """`features` should be lazy: it is not touched when the output is not wanted."""
        if not self.wanted(name):
            return
        inputs, staged = self._inputs, self._files.get(name)
        if table.replaced:
            self._log.info(
                tr(
                    "Replaced the input's fields {fields} in the output.",
                    fields=", ".join(table.replaced),
                )
            )
        value = inputs.parameters[name]
        if staged:
            if geometry_type == QgsWkbTypes.Type.NoGeometry:  # as its input turned out to be
                _check_holds_a_table(str(staged.destination), inputs.label(name))
            value = _redirected(value, staged.path)
        destination = str(staged.destination) if staged else self._destination(name)
        fields, features = writing.fit_to_format(
            destination, table.fields, features, self._log.info, self._work
        )
        is_large = count > spatial_index.LEFT_TO_GDAL_ROWS
        has_shapes = geometry_type != QgsWkbTypes.Type.NoGeometry
        index_later = staged and is_large and has_shapes and staged.path.lower().endswith(".gpkg")
        options = spatial_index.options_without_index() if index_later else []
        parameters = {**inputs.parameters, name: value}
        try:
            sink, uri = inputs.algorithm.parameterAsSink(
                parameters, name, inputs.context, fields, geometry_type, crs, layerOptions=options
            )
        except QgsProcessingException as error:
            raise writing.not_written(inputs.label(name), str(error)) from None
        try:
            written = writing.fill(sink, features, count, inputs.label(name), self._work)
        finally:
            del sink  # closes the file
        if staged and index_later:
            with staged.writing():
                spatial_index.add_index(staged.path, self._work)
        if staged:
            writing.seal(uri, written, self._metadata(look), inputs.label(name))
            uri = staged.final_name(uri)
        self._layers[name] = _Layer(uri, look, table.aliases)
        self._results[name] = uri

    def file(self, name: str, look: Look | None = None) -> StagedFile:
        """Where to write a report or, given its look, a raster."""
        staged = self._files[name]
        self._results[name] = str(staged.destination)
        if look:
            self._layers[name] = _Layer(str(staged.destination), look, {})
        return staged

    def text_file(self, name: str, content: str) -> None:
        staged = self.file(name)
        with staged.writing(), open(staged.path, "w", encoding="utf-8", errors="replace") as file:
            file.write(printable(content))

    def deliver(self) -> dict[str, Any]:
        for staged in self._files.values():
            staged.check_whole()
            staged.check_replaceable()
        for staged in self._files.values():
            staged.commit()
        for name, layer in self._layers.items():
            self._announce(name, layer)
        return self._results

    def discard_unfinished(self) -> None:
        for staged in self._files.values():
            staged.discard()

    def _announce(self, name: str, layer: _Layer) -> None:
        context, metadata = self._inputs.context, self._metadata(layer.look)
        in_memory: QgsMapLayer | None = context.temporaryLayerStore().mapLayer(layer.uri)
        if in_memory is not None:
            in_memory.setMetadata(metadata)
        value = self._inputs.parameters[name]
        project = getattr(value, "destinationProject", None)
        if project is not None:
            title = value.destinationName or tr(layer.look.title)
            context.addLayerToLoadOnCompletion(
                layer.uri, QgsProcessingContext.LayerDetails(title, project, name)
            )
            dress_when_loaded(context, layer.uri, layer.look, layer.aliases, metadata)

    def _metadata(self, look: Look) -> Any:
        notes = [*self._log.assumptions, *self._log.warnings]
        return metadata_of(tr(look.title), self._inputs.algorithm.id(), notes)

    def _destination(self, name: str) -> str:
        value = self._inputs.raw(name)
        if isinstance(value, QgsProcessingOutputLayerDefinition):
            value = value.sink.valueAsString(self._inputs.context.expressionContext())[0]
        return str(value or "")

    def _reserve(self, definition: Any, places: Places) -> None:
        inputs, name = self._inputs, definition.name()
        destination, label = self._destination(name), inputs.label(name)
        is_sink = isinstance(definition, QgsProcessingParameterFeatureSink)
        if getattr(inputs.parameters[name], "useRemapping", bool)():
            return  # appending to a layer is the user's explicit wish
        if is_sink and destination == QgsProcessing.TEMPORARY_OUTPUT:
            return
        if is_sink and _NOT_A_PLAIN_FILE.search(destination):
            in_file = _TABLE_IN_FILE.match(destination)
            if in_file:
                places.claim(in_file[1], in_file[2], label)
            elif "|" in destination:
                places.claim(destination.split("|")[0], "", label)
            return
        if destination == QgsProcessing.TEMPORARY_OUTPUT:
            destination = definition.generateTemporaryDestination()
        elif not os.path.splitext(destination)[1]:
            destination += ".gpkg" if is_sink else f".{definition.defaultFileExtension()}"
        places.claim(destination, "", label)
        if is_sink and definition.dataType() == ANY_TABLE:
            _check_holds_a_table(destination, label)
        is_raster = isinstance(definition, QgsProcessingParameterRasterDestination)
        if is_raster and not destination.lower().endswith((".tif", ".tiff")):
            raise InputError(
                tr("{label} is written as a GeoTIFF. End its name with .tif.", label=label)
            )
        self._files[name] = StagedFile(destination, label)


def _redirected(value: Any, path: str) -> QgsProcessingOutputLayerDefinition:
    redirected = QgsProcessingOutputLayerDefinition(path)
    redirected.createOptions = getattr(value, "createOptions", {})
    return redirected


def _check_holds_a_table(destination: str, label: str) -> None:
    if destination.lower().endswith(".shp"):
        raise InputError(
            tr(
                "{label} is a table without geometry, which cannot be a shapefile. Save it as a "
                "GeoPackage, CSV or XLSX file.",
                label=label,
            )
        )
