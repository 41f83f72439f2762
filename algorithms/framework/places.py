"""Keeps an output from overwriting an input, or another output."""

from __future__ import annotations

import os

from qgis.core import QgsProcessingParameterFile

from ...core.errors import InputError
from ...core.language import tr
from .inputs import Inputs
from .open_layers import OpenLayers


class Places:
    """Files in use, or single tables in them. An empty table name stands for the whole file."""

    def __init__(self, inputs: Inputs, layers: OpenLayers) -> None:
        self._used_by = {
            _place(layer.path, layer.table): inputs.label(name)
            for name, layer in layers.items()
            if layer.path
        }
        for definition in inputs.algorithm.parameterDefinitions():
            name = definition.name()
            if isinstance(definition, QgsProcessingParameterFile) and inputs.given(name):
                self._used_by[_place(inputs.text(name), "")] = inputs.label(name)

    def claim(self, path: str, table: str, label: str) -> None:
        file, table = _place(path, table)
        for (other_file, other_table), other in self._used_by.items():
            if other_file == file and (other_table == table or "" in (other_table, table)):
                raise InputError(
                    tr(
                        "{label} would overwrite {other} in {path}. Choose another file.",
                        label=label,
                        other=other,
                        path=path,
                    )
                )
        self._used_by[file, table] = label


def _place(path: str, table: str) -> tuple[str, str]:
    return os.path.normcase(os.path.realpath(path)), table.lower()
