"""The QGIS plugin. These files run in QGIS's own Python, which may be 3.9, and never import yure."""

from typing import Any


def classFactory(_interface: Any) -> Any:
    from .provider import Plugin

    return Plugin()
