"""Layers whose files a run has replaced. QGIS goes on showing what it first read of a file, until it is told."""

from __future__ import annotations

import re
from pathlib import Path
from typing import Any

from qgis.core import QgsDataProvider, QgsProcessingException, QgsProviderRegistry, QgsRasterLayer


def stamp(path: Path) -> tuple[int, int] | None:
    """What changes when yure replaces a file, or None if there is no such file."""
    if not path.is_file():
        return None
    about = path.stat()
    return about.st_ino, about.st_mtime_ns


def file_of(layer: Any) -> Path | None:
    in_netcdf = re.match('NETCDF:"(.+)":', layer.source())
    parts = QgsProviderRegistry.instance().decodeUri(layer.providerType(), layer.source())
    path = Path(in_netcdf[1] if in_netcdf else parts.get("path") or "")
    return path.resolve() if path.is_file() else None


def _bands(layer: Any) -> list[str]:
    count = layer.bandCount() if isinstance(layer, QgsRasterLayer) else 0
    return [layer.bandName(band + 1) for band in range(count)]


class OpenResults:
    """The project's layers that are read from an output file or folder. Only QGIS's main thread may use this."""

    def __init__(self, project: Any, output: Path) -> None:
        self._project, self._files = project, {}
        if project and project.fileName() and Path(project.fileName()).resolve() == output.resolve() / "shaking.qgs":
            raise QgsProcessingException("The run would replace the project that is open. Choose another folder.")
        for identity, layer in project.mapLayers().items() if project else ():
            if (path := file_of(layer)) and output.resolve() in (path, *path.parents):
                self._files[identity] = path, stamp(path), _bands(layer)

    def bring_up_to_date(self, feedback: Any) -> None:
        """Read each replaced file again. A layer goes if its file has, or if its band would now be another period."""
        for identity, (path, before, bands) in self._files.items():
            layer, now = self._project.mapLayer(identity), stamp(path)
            if layer is None or now == before:
                continue
            if layer.isModified():
                feedback.pushWarning(f"{layer.name()} has unsaved edits, and is still of the earlier run.")
                continue
            if now is not None:
                layer.reload()  # which keeps the old extent and kind of shape
                layer.setDataSource(
                    layer.source(), layer.name(), layer.providerType(), QgsDataProvider.ProviderOptions()
                )
                layer.triggerRepaint()
            if now is None or _bands(layer) != bands:
                feedback.pushWarning(f"{layer.name()} was of the earlier run, and is taken out of the project.")
                self._project.removeMapLayer(identity)
