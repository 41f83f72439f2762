"""Small widgets that the tabs share."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import Any

from qgis.core import QgsMapLayerProxyModel, QgsProject, QgsVectorLayer
from qgis.gui import QgsMapLayerComboBox
from qgis.PyQt.QtCore import QEvent, QObject, Qt
from qgis.PyQt.QtWidgets import (
    QComboBox,
    QDoubleSpinBox,
    QFormLayout,
    QFrame,
    QHBoxLayout,
    QLabel,
    QPushButton,
    QScrollArea,
    QSizePolicy,
    QWidget,
)

from ..algorithms.presentation.icons import icon

POLYGONS = QgsMapLayerProxyModel.Filter.PolygonLayer
POINTS = QgsMapLayerProxyModel.Filter.PointLayer


class _WheelGuard(QObject):
    """Scrolling the panel must not change the value that happens to pass under the pointer."""

    def __init__(self, box: QWidget) -> None:
        super().__init__(box)
        box.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        box.installEventFilter(self)

    def eventFilter(self, box: QWidget, event: QEvent) -> bool:
        if event.type() == QEvent.Type.Wheel and not box.hasFocus():
            event.ignore()
            return True
        return False


def form() -> QFormLayout:
    layout = QFormLayout()
    layout.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
    layout.setVerticalSpacing(4)
    return layout


def narrow(box: QComboBox) -> QComboBox:
    """A long entry must not widen the panel."""
    box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
    box.setMinimumContentsLength(8)
    box.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)
    _WheelGuard(box)
    return box


def layer_box(kind: Any, none: str, tip: str) -> QgsMapLayerComboBox:
    box = narrow(QgsMapLayerComboBox())
    box.setFilters(kind)
    box.setAllowEmptyLayer(True, none)
    box.setCurrentIndex(0)
    box.setToolTip(tip)
    return box


def layer_with(layer_id: str) -> QgsVectorLayer | None:
    layer = QgsProject.instance().mapLayer(layer_id)
    return layer if isinstance(layer, QgsVectorLayer) else None


def number_box(
    between: tuple[float, float], decimals: int, tip: str, suffix: str = "", least_means: str = ""
) -> QDoubleSpinBox:
    box = QDoubleSpinBox()
    box.setDecimals(decimals)
    box.setRange(*between)
    box.setSuffix(suffix)
    box.setSpecialValueText(least_means)
    box.setToolTip(tip)
    box.setKeyboardTracking(False)
    box.setGroupSeparatorShown(True)
    box.setMinimumWidth(70)
    _WheelGuard(box)
    return box


def button(text: str, icon_name: str, tip: str, action: Callable[[], None]) -> QPushButton:
    made = QPushButton(icon(icon_name), text)
    made.setToolTip(tip)
    made.clicked.connect(lambda: action())
    return made


class Note(QLabel):
    """Wrapped text that is never read as markup, and takes no room when empty."""

    def __init__(self, style: str = "") -> None:
        super().__init__()
        self.setTextFormat(Qt.TextFormat.PlainText)
        self.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.setWordWrap(True)
        self.setMinimumWidth(1)
        self.setStyleSheet(f"QLabel {{ {style} }}")
        self.hide()

    def say(self, text: str | Iterable[str]) -> None:
        self.setText(text if isinstance(text, str) else "\n\n".join(text))
        self.setVisible(bool(self.text()))


def scroll_to(part: QWidget) -> None:
    """Its first lines, at least."""
    around = part.parentWidget()
    while around is not None and not isinstance(around, QScrollArea):
        around = around.parentWidget()
    if around is not None:
        around.ensureVisible(0, part.y() + min(part.height(), 150), 0, 10)


def scrolled(page: QWidget) -> QScrollArea:
    area = QScrollArea()
    area.setWidgetResizable(True)
    area.setFrameShape(QFrame.Shape.NoFrame)
    area.setWidget(page)
    return area


def side_by_side(*parts: QWidget) -> QHBoxLayout:
    row = QHBoxLayout()
    for part in parts:
        row.addWidget(part)
    return row


def small_note() -> Note:
    return Note("font-size: 8pt;")


def lead_note() -> Note:
    return Note("font-weight: bold;")


def warning_note() -> Note:
    return Note("background: rgba(230, 159, 0, 45); padding: 4px;")
