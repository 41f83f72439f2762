"""TrapNet's toolbar button and menu. The panel is built when it is first opened."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any

from qgis.core import QgsProcessingModelAlgorithm, QgsSettings
from qgis.PyQt import sip
from qgis.PyQt.QtCore import Qt, QUrl
from qgis.PyQt.QtGui import QDesktopServices
from qgis.PyQt.QtWidgets import QAction

from ..algorithms.presentation.icons import icon
from ..core.language import tr
from .manual import ROOT, Manual

_MENU = "&TrapNet"
_PANEL_IS_OPEN = "trapnet/planner_open"


class Menu:
    def __init__(self, iface: Any) -> None:
        self._iface = iface
        self.panel: Any = None
        self.manual: Manual | None = None
        self._entries: list[QAction] = []
        self.planner = self._add("TrapNetPlannerAction", tr("Trap planner"), self.open_panel)
        self.planner.setIcon(icon("trapnet"))
        iface.addToolBarIcon(self.planner)
        models = {
            "plan_a_zone": tr("Model: plan a zone"),
            "interpret_a_season": tr("Model: interpret a season"),
        }
        for name, title in models.items():
            self._add(f"TrapNet_{name}", title, partial(_open_model, name))
        self._add("TrapNet_manual", tr("Manual"), self._open_manual)
        self._add("TrapNet_examples", tr("Example data"), _open_examples)
        # Open at first, since a new user does not know the button, and then as it was left.
        if QgsSettings().value(_PANEL_IS_OPEN, True, bool):
            self.open_panel()

    def open_panel(self) -> None:
        if self.panel is None:
            from .panel import Panel

            self.panel = Panel(self._iface.mapCanvas())
            self._iface.addDockWidget(Qt.DockWidgetArea.RightDockWidgetArea, self.panel)
            self.panel.closed.connect(lambda: QgsSettings().setValue(_PANEL_IS_OPEN, False))
        self.panel.setUserVisible(True)
        QgsSettings().setValue(_PANEL_IS_OPEN, True)

    def remove(self) -> None:
        self._iface.removeToolBarIcon(self.planner)
        for entry in self._entries:
            self._iface.removePluginMenu(_MENU, entry)
            sip.delete(entry)
        if self.panel is not None:
            self.panel.shut_down()
            self._iface.removeDockWidget(self.panel)
            sip.delete(self.panel)  # at once, so that it hears no more of the project
            self.panel = None
        if self.manual is not None:
            sip.delete(self.manual)
            self.manual = None

    def _add(self, name: str, title: str, action: Callable[[], None]) -> QAction:
        entry = QAction(title, self._iface.mainWindow())
        entry.setObjectName(name)
        entry.triggered.connect(lambda: action())
        self._iface.addPluginToMenu(_MENU, entry)
        self._entries.append(entry)
        return entry

    def _open_manual(self) -> None:
        if self.manual is None:
            self.manual = Manual(self._iface.mainWindow())
        self.manual.show()
        self.manual.raise_()


def _open_examples() -> None:
    QDesktopServices.openUrl(QUrl.fromLocalFile(str(ROOT / "examples")))


def _open_model(name: str) -> None:
    """In the model designer, where it can be run, or saved as the user's own."""
    from processing.modeler.ModelerDialog import ModelerDialog

    model = QgsProcessingModelAlgorithm()
    model.fromFile(str(ROOT / "models" / f"{name}.model3"))
    ModelerDialog.create(model).show()
