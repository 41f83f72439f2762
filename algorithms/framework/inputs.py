"""Reading the values of parameters. Empty is None, never 0, and a bad value is refused."""

from __future__ import annotations

import math
from typing import Any

from qgis.core import (
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingFeatureSource,
    QgsProcessingParameterNumber,
    QgsProperty,
    QgsWkbTypes,
)

from ...core.errors import InputError
from ..layers.fields import plain
from .parameters import LINES, POINTS, POLYGONS

_GEOMETRIES = {
    QgsWkbTypes.GeometryType.PointGeometry: ("points", POINTS),
    QgsWkbTypes.GeometryType.LineGeometry: ("lines", LINES),
    QgsWkbTypes.GeometryType.PolygonGeometry: ("polygons", POLYGONS),
}


class Inputs:
    def __init__(
        self,
        algorithm: QgsProcessingAlgorithm,
        parameters: dict[str, Any],
        context: QgsProcessingContext,
    ) -> None:
        self.algorithm = algorithm
        self.parameters = parameters
        self.context = context

    def label(self, name: str) -> str:
        """Names a parameter for both those who see the dialog and those who write scripts."""
        return f'"{self.algorithm.parameterDefinition(name).description()}" ({name})'

    def raw(self, name: str) -> Any:
        value = self.parameters.get(name)
        if isinstance(value, QgsProperty):
            value = value.value(self.context.expressionContext())[0]
        value = plain(value)
        return None if isinstance(value, str) and not value.strip() else value

    def given(self, name: str) -> bool:
        return self.raw(name) is not None

    def one_of(self, *names: str) -> str:
        given = [name for name in names if self.given(name)]
        if len(given) == 1:
            return given[0]
        if given:
            both = " and ".join(map(self.label, given))
            raise InputError(f"{both} cannot be used together. Keep one and clear the rest.")
        raise InputError(f"Give one of these: {' or '.join(map(self.label, names))}.")

    def optional_number(self, name: str) -> float | None:
        definition = self.algorithm.parameterDefinition(name)
        raw = self.raw(name) if self.given(name) else plain(definition.defaultValue())
        if raw is None:
            return None
        try:
            value = float(raw)
        except (TypeError, ValueError, OverflowError):
            value = math.nan
        whole = definition.dataType() == QgsProcessingParameterNumber.Type.Integer
        least, most = definition.minimum(), definition.maximum()
        if not least <= value <= most or (whole and value != int(value)):
            kind = "a whole number" if whole else "a number"
            point = " Write decimals with a point." if "," in str(raw) else ""
            raise InputError(
                f"{self.label(name)} is {raw}. Give {kind} from {_limit(least)} to "
                f"{_limit(most)}.{point}"
            )
        return value

    def number(self, name: str) -> float:
        value = self.optional_number(name)
        if value is None:
            raise InputError(f"{self.label(name)} is empty. Give a number.")
        return value

    def whole_number(self, name: str) -> int:
        return int(self.number(name))

    def check_numbers(self) -> None:
        for definition in self.algorithm.parameterDefinitions():
            if isinstance(definition, QgsProcessingParameterNumber):
                may_be_empty = definition.flags() & definition.Flag.FlagOptional
                (self.optional_number if may_be_empty else self.number)(definition.name())

    def choice(self, name: str) -> int:
        """QGIS would take the default in place of a value that is not on the list."""
        options = self.algorithm.parameterDefinition(name).options()
        raw = self.raw(name) if self.given(name) else 0
        for index in range(len(options)):
            if raw in (index, str(index)):
                return index
        listed = ", ".join(f"{index} ({option})" for index, option in enumerate(options))
        raise InputError(f"{self.label(name)} is {raw}. Give one of these numbers: {listed}.")

    def switch(self, name: str) -> bool:
        return self.algorithm.parameterAsBoolean(self.parameters, name, self.context)

    def text(self, name: str) -> str:
        return self.algorithm.parameterAsString(self.parameters, name, self.context)

    def check_geometry(self, name: str, source: QgsProcessingFeatureSource) -> None:
        """The dialog offers only fitting layers, but a script can give any."""
        held = _GEOMETRIES.get(QgsWkbTypes.geometryType(source.wkbType()))
        kinds = [int(kind) for kind in self.algorithm.parameterDefinition(name).dataTypes()]
        wanted = [words for words, kind in _GEOMETRIES.values() if int(kind) in kinds]
        if held and len(wanted) == len(kinds) and held[0] not in wanted:
            raise InputError(
                f"{self.label(name)} holds {held[0]}, but needs {' or '.join(wanted)}. Choose "
                "another layer."
            )

    def field_index(self, name: str, source: QgsProcessingFeatureSource) -> int | None:
        if not self.given(name):
            return None
        index = source.fields().lookupField(self.text(name))
        if index < 0:
            names = ", ".join(source.fields().names()) or "none"
            raise InputError(
                f'{self.label(name)} is "{self.text(name)}", but the layer has no such field. '
                f"Its fields are: {names}."
            )
        return index

    def required_field(self, name: str, source: QgsProcessingFeatureSource) -> int:
        index = self.field_index(name, source)
        if index is None:
            names = ", ".join(source.fields().names()) or "none"
            raise InputError(
                f"{self.label(name)} is empty. Choose a field. The layer has: {names}."
            )
        return index


def _limit(value: float) -> str:
    return f"{value:,.6f}".rstrip("0").rstrip(".")
