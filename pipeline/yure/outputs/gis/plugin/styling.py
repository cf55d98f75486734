"""Styling a result when QGIS loads it. Processing does not apply the .qml beside a file by itself."""

from pathlib import Path
from typing import Any

from qgis.core import QgsProcessingLayerPostProcessorInterface, QgsWkbTypes

from .running import SETTINGS


def _style_of(layer: Any, path: Path) -> Path:
    """A map's layer has its style beside it. A table takes the plugin's, by its fields."""
    if path.suffix in (".tif", ".geojson") and path.with_suffix(".qml").exists():
        return path.with_suffix(".qml")
    field = next((name for name in SETTINGS["styled_fields"] if name in layer.fields().names()), None)
    return Path(__file__).with_name("styles") / f"{field}-{QgsWkbTypes.geometryDisplayString(layer.geometryType())}.qml"


class Styler(QgsProcessingLayerPostProcessorInterface):
    _alive: list["Styler"] = []  # QGIS does not keep the Python object until its layer is loaded

    def __init__(self, path: Path) -> None:
        super().__init__()
        self._path = path
        self._alive.append(self)

    def postProcessLayer(self, layer: Any, _context: Any, _feedback: Any) -> None:
        if (style := _style_of(layer, self._path)).exists():
            layer.loadNamedStyle(str(style))
