"""Layers whose files a run has replaced. QGIS goes on showing what it first read of a file, until it is told."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import QgsProviderRegistry


def stamp(path: Path) -> tuple[int, int] | None:
    """What changes when yure replaces a file, or None if there is no such file."""
    if not path.is_file():
        return None
    about = path.stat()
    return about.st_ino, about.st_mtime_ns


class OpenResults:
    """The project's layers that are read from an output file or folder. Only QGIS's main thread may use this."""

    def __init__(self, project: Any, output: str) -> None:
        self._project, self._files = project, {}
        for identity, layer in project.mapLayers().items() if project and output else ():
            path = Path(
                QgsProviderRegistry.instance().decodeUri(layer.providerType(), layer.source()).get("path") or ""
            )
            if path.is_file() and Path(output).resolve() in (path.resolve(), *path.resolve().parents):
                self._files[identity] = path, stamp(path)

    def bring_up_to_date(self) -> None:
        """Read each replaced file again, and drop a layer whose file has gone, such as an earlier map's stations."""
        for identity, (path, before) in self._files.items():
            layer, now = self._project.mapLayer(identity), stamp(path)
            if layer is None or now == before:
                continue
            if now is None:
                self._project.removeMapLayer(identity)
            else:
                layer.reload()
                layer.triggerRepaint()
