"""Styling a result when QGIS loads it. Processing does not apply the .qml beside a file by itself."""

from pathlib import Path
from typing import Any

from qgis.core import QgsProcessingLayerPostProcessorInterface


class Styler(QgsProcessingLayerPostProcessorInterface):
    _alive: list["Styler"] = []  # QGIS does not keep the Python object until its layer is loaded

    def __init__(self, path: Path) -> None:
        super().__init__()
        self._style = path.with_suffix(".qml")
        self._alive.append(self)

    def postProcessLayer(self, layer: Any, _context: Any, _feedback: Any) -> None:
        if self._style.exists():
            opacity = layer.opacity()  # the user's, if the layer is in the project from an earlier run
            layer.loadNamedStyle(str(self._style))
            layer.setOpacity(opacity)
