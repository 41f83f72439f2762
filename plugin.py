"""What QGIS loads and unloads."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import QgsApplication
from qgis.PyQt.QtCore import QCoreApplication, QTranslator

from .algorithms.provider import TrapNetProvider
from .core.language import CONTEXT, install_translator


def _translated(text: str) -> str:
    """Qt would cut a text that it does not know at a NUL, or spoil a broken character in it."""
    if not text.replace("\n", "").isprintable():
        return text
    return str(QCoreApplication.translate(CONTEXT, text.encode()))


class TrapNetPlugin:
    def __init__(self, iface: Any = None) -> None:
        self._iface = iface
        self._provider: TrapNetProvider | None = None
        self._translator = QTranslator()
        self.menu: Any = None

    def initProcessing(self) -> None:
        """Called alone by qgis_process, which has no windows."""
        if self._provider is None:
            folder = str(Path(__file__).with_name("i18n"))
            if self._translator.load(f"trapnet_{QgsApplication.locale()}", folder):
                QgsApplication.installTranslator(self._translator)
            install_translator(_translated)
            self._provider = TrapNetProvider()
            QgsApplication.processingRegistry().addProvider(self._provider)

    def initGui(self) -> None:
        self.initProcessing()
        if self._iface is not None:
            from .ui.menu import Menu

            self.menu = Menu(self._iface)

    def unload(self) -> None:
        if self.menu is not None:
            self.menu.remove()
            self.menu = None
        if self._provider is not None:
            QgsApplication.processingRegistry().removeProvider("trapnet")
            QgsApplication.removeTranslator(self._translator)
            self._provider = None
