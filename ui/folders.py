"""Where the panel's file dialogs start."""

from __future__ import annotations

from pathlib import Path

from qgis.core import QgsProject, QgsSettings
from qgis.PyQt.QtCore import QStandardPaths

_LAST = "trapnet/last_folder"


def folder() -> str:
    """Never the folder that QGIS was started in, which may be its own."""
    documents = QStandardPaths.writableLocation(QStandardPaths.StandardLocation.DocumentsLocation)
    choices = (QgsProject.instance().homePath(), QgsSettings().value(_LAST, "", str), documents)
    return next((path for path in choices if path and Path(path).is_dir()), str(Path.home()))


def remember_folder(file: str) -> None:
    QgsSettings().setValue(_LAST, str(Path(file).parent))
