"""The style beside a layer of results, which QGIS applies when the layer is opened.

It is a file of its own even for a GeoPackage. A style inside one is a second layer, of which geopandas would warn.
"""

import re
from pathlib import Path
from typing import TYPE_CHECKING

from yure.errors import warn
from yure.files.atomic import new_file
from yure.outputs.gis import qgis
from yure.outputs.legends import named_legend
from yure.outputs.tables.ownership import is_recorded

if TYPE_CHECKING:
    import geopandas as gpd

_MARK = "<!-- yure replaces this style with its layer, unless you have saved it again from QGIS -->"
_NOT_LAYERS = (".qml", ".csv", ".xlsx", ".dbf", ".shx", ".prj", ".cpg", ".gpkg-wal", ".gpkg-shm")
# A layer is coloured by the first of these columns that it has. Those of a hazard map end in the return period.
_LEGENDS = {
    "p_total_collapse": "chance_of_collapse",
    "expected_total_collapse": "collapses",
    r"intensity(_max|_from|_[\d.]+y)?": "intensity",
    r"pga(_max|_[\d.]+y)?": "acceleration",
    r"pgv(_max|_[\d.]+y)?": "velocity",
}


def _coloured_by(names: list[str]) -> tuple[str, str] | None:
    """One of our columns, and its legend. Ours follow the user's, with `yure_` before any name that was taken."""
    plain = [re.sub("^(yure_)+", "", name) for name in names]
    first_of_ours = max((at for at, name in enumerate(plain) if name in ("status", "buildings")), default=0)
    for pattern, legend in _LEGENDS.items():
        if found := [at for at in range(first_of_ours, len(names)) if re.fullmatch(pattern, plain[at])]:
            return names[found[-1]], legend
    return None


def _namesake(layer: Path) -> Path | None:
    """Another file to which QGIS would give the same style, as to towns.shp beside towns.gpkg."""
    others = (path for path in layer.parent.iterdir() if path.stem == layer.stem and path != layer)
    return next((path for path in others if path.suffix.lower() not in _NOT_LAYERS), None)


def write_style(layer: Path, frame: "gpd.GeoDataFrame") -> None:
    """A style that the user has saved under that name is left alone."""
    path, namesake = layer.with_suffix(".qml"), _namesake(layer)
    earlier = path.read_text(encoding="utf-8", errors="replace") if path.is_file() else ""
    shapes = {kind.removeprefix("Multi").removesuffix("String") for kind in frame.geom_type.dropna().unique()}
    chosen = _coloured_by([str(name) for name in frame.columns])
    if earlier and namesake and not (chosen and re.search(f"[\"']{chosen[0]}[\"']", earlier)):
        warn(f"{layer} and {namesake.name} share the style {path.name}, which can suit only one; choose another name")
    if namesake and not earlier and not is_recorded(namesake):
        warn(f"{layer} gets no style, since QGIS would apply it to your {namesake.name} too; choose another name")
        return
    if path.exists() and _MARK not in earlier:
        return
    if chosen is None or shapes not in ({"Point"}, {"Line"}, {"Polygon"}):  # a style is for one kind of shape
        path.unlink(missing_ok=True)
        return
    (field, legend), (shape,) = chosen, shapes
    if field == "intensity_from":  # the lowest of the contours has no lower edge
        style = qgis.graded_style(f'coalesce("{field}", 0)', named_legend(legend), shape)
    else:
        may_lack = frame[field].isna().any() or namesake is not None
        style = qgis.graded_style(field, named_legend(legend), shape, with_no_value=may_lack)
    with new_file(path) as part:
        part.write_text(f"{qgis.style_file(style)}{_MARK}\n", encoding="utf-8")
