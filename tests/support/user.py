"""A user at the real desktop: mouse, keys and patience. Imported inside QGIS only."""

import faulthandler
import json
import os
import sys
import time
import traceback
from pathlib import Path

import qgis.utils
from qgis.core import (
    Qgis,
    QgsApplication,
    QgsCoordinateReferenceSystem,
    QgsProject,
    QgsRectangle,
    QgsSettings,
)
from qgis.PyQt.QtCore import QEvent, QMetaObject, QPoint, QPointF, Qt, QTimer
from qgis.PyQt.QtGui import QMouseEvent, QWheelEvent
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QApplication, QDockWidget, QFileDialog, QLineEdit

LEFT, RIGHT = Qt.MouseButton.LeftButton, Qt.MouseButton.RightButton


def play(scenario, folder):
    def fail(*error):
        traceback.print_exception(*error, file=sys.__stderr__)
        sys.__stderr__.flush()
        os._exit(1)

    def begin():
        faulthandler.enable(sys.__stderr__)
        sys.excepthook = fail  # an error in a slot would otherwise only open a message box
        user = User(Path(folder))
        Path(folder, "seen.json").write_text(json.dumps(scenario(user)))
        if not user.quits:
            os._exit(0)

    QTimer.singleShot(500, begin)


class User:
    def __init__(self, folder):
        self.folder, self.iface, self.project = folder, qgis.utils.iface, QgsProject.instance()
        self.canvas, self.quits = self.iface.mapCanvas(), False
        window = self.iface.mainWindow()
        window.resize(1366, 740)
        self.pause(0.2)
        layer_list = window.findChild(QDockWidget, "Layers")
        window.resizeDocks([layer_list], [290], Qt.Orientation.Horizontal)

    @property
    def panel(self):
        return qgis.utils.plugins["trapnet"].menu.panel

    def open_planner(self):
        toolbar = self.iface.pluginToolBar()
        self.press(toolbar.widgetForAction(qgis.utils.plugins["trapnet"].menu.planner))

    def look_at(self, crs, *extent):
        self.project.setCrs(QgsCoordinateReferenceSystem(crs))
        self.pause(0.2)
        self.canvas.setExtent(QgsRectangle(*extent))
        self.pause(0.2)

    def pause(self, seconds):
        end = time.monotonic() + seconds
        while time.monotonic() < end:
            QApplication.processEvents()
            time.sleep(0.005)

    def wait(self):
        """Until the panel has been idle for longer than it pauses."""
        idle = 0
        while idle < 6:
            self.pause(0.1)
            idle = 0 if QgsApplication.taskManager().countActiveTasks() else idle + 1

    def press(self, button):
        assert button.isEnabled()
        QTest.mouseClick(button, LEFT)
        self.pause(0.05)

    def type_in(self, box, text):
        box.setFocus()
        box.selectAll()
        QTest.keyClicks(box, text)
        QTest.keyClick(box, Qt.Key.Key_Return)

    def pick(self, box, text):
        box.setCurrentIndex(box.findText(text, Qt.MatchFlag.MatchStartsWith))
        assert box.currentText().startswith(text)
        box.activated.emit(box.currentIndex())

    def scroll_over(self, box):
        at, notch = QPointF(5, 5), (QPoint(), QPoint(0, -120))
        nothing = Qt.MouseButton.NoButton, Qt.KeyboardModifier.NoModifier
        event = QWheelEvent(at, at, *notch, *nothing, Qt.ScrollPhase.NoScrollPhase, False)
        QApplication.sendEvent(box, event)

    def sees_all_of(self, widget):
        return widget.visibleRegion().boundingRect() == widget.rect()

    def key(self, key):
        QTest.keyClick(self.canvas, key)

    def move_to(self, x, y):
        pixel = QPointF(self.canvas.getCoordinateTransform().transform(x, y).toQPointF().toPoint())
        nothing = Qt.MouseButton.NoButton, Qt.MouseButton.NoButton, Qt.KeyboardModifier.NoModifier
        event = QMouseEvent(QEvent.Type.MouseMove, pixel, *nothing)
        QApplication.sendEvent(self.canvas.viewport(), event)
        return pixel.toPoint()

    def click_at(self, x, y, button=LEFT):
        QTest.mouseClick(self.canvas.viewport(), button, pos=self.move_to(x, y))

    def press_and_name_file(self, button, name, wait=True):
        def answer():
            dialog = QApplication.activeModalWidget()
            if isinstance(dialog, QFileDialog):
                dialog.findChild(QLineEdit, "fileNameEdit").setText(str(self.folder / name))
                QMetaObject.invokeMethod(dialog, "accept")
            else:
                QTimer.singleShot(100, answer)

        QTimer.singleShot(300, answer)
        self.press(button)
        if wait:
            self.wait()

    def quit(self):
        """Once the scenario has returned, and with no question about unsaved work."""
        self.quits = True
        if Qgis.versionInt() < 32600:  # it does not close while tasks run
            QgsApplication.taskManager().cancelAll()
            self.wait()
        QgsSettings().setValue("app/askToSaveMemoryLayers", False)
        self.project.setDirty(False)
        QTimer.singleShot(0, self.iface.actionExit().trigger)

    def layers(self):
        return [node.layer() for node in self.project.layerTreeRoot().findLayers()]

    def screenshot(self, name):
        self.pause(0.5)
        self.canvas.waitWhileRendering()
        self.pause(0.2)
        self.iface.mainWindow().grab().save(str(self.folder / f"{name}.png"))
