"""A map, or a part of it, in the form that another tool reads."""

from pathlib import Path

from pyproj import CRS

from yure import jma
from yure.assessment import exports
from yure.errors import InputError
from yure.files import atomic
from yure.files.inputs import PathLike
from yure.maps.cellmap import Box, CellMap
from yure.maps.variables import require_usual_units
from yure.outputs.tables.writers import check_suffix
from yure.workflows.assessment_io import cautions_on_sums, finished, open_results, warn_if_envelope
from yure.workflows.map_inputs import MapLike

# The formats that are one file, with the endings that its name may have, and those that are a folder.
_FILES = {
    "csv": (".csv", ".xlsx"),
    "parquet": (".parquet",),
    "gpkg": (".gpkg",),
    "geojson": (".geojson",),
    "contours": (".gpkg", ".geojson"),
}
_FOLDERS = ("shakemap", "geotiff", "openquake")


def check_request(to: str, output: PathLike, crs: object) -> None:
    """Refuse a format, an output and a CRS that do not go together."""
    suffix = Path(output).suffix.lower()
    if to not in (*_FILES, *_FOLDERS):
        raise InputError(f"to {to!r}: choose among {', '.join((*_FILES, *_FOLDERS))}.")
    if crs is not None and to not in ("geotiff", "openquake"):
        raise InputError(f"--crs is for --to geotiff, and {to} is always in longitude and latitude. Leave it out.")
    if to == "geotiff" and suffix in (".tif", ".tiff"):
        raise InputError(f"{output}: each variable gets a GeoTIFF of its own. Name the folder for them.")
    if to == "shakemap" and suffix == ".xml":
        raise InputError(f"{output}: a ShakeMap is two files. Name the folder for grid.xml and uncertainty.xml.")
    if to == "openquake" and suffix == ".csv":
        raise InputError(f"{output}: OpenQuake takes two files. Name the folder for sites.csv and gmfs.csv.")
    if to in _FILES:
        check_suffix(output, _FILES[to])


def part_to_export(results: MapLike, to: str, bbox: Box | None, min_intensity: float | None) -> CellMap:
    """The cells that are in the box and reach the intensity."""
    by_intensity = to == "contours" or min_intensity is not None
    kind = "shaking" if by_intensity or to == "shakemap" else None
    cellmap = open_results(results, kind, ("intensity",) if to == "contours" else None).crop(bbox)
    if to == "shakemap":
        require_usual_units(cellmap, "pga", "pgv", "sa")
    if by_intensity:
        cellmap.require_intensity()
    if min_intensity is None:
        return cellmap
    strong = jma.hundredths(cellmap.cells.values["intensity"]) >= round(100 * min_intensity, 6)
    if not strong.any():
        raise InputError(f"no cell reaches intensity {min_intensity:g}. Lower --min-intensity.")
    return cellmap.subset(strong)


def write_export(cellmap: CellMap, to: str, output: PathLike, system: CRS, *, is_cut: bool) -> None:
    """`system` is that of a GeoTIFF. `is_cut` says that the user chose the cells, so that none is to be left out."""
    if to == "geotiff":
        from yure.outputs.gis.projected import write_projected

        with atomic.new_results(output, "geotiff") as stage:
            write_projected(stage, cellmap, system)
    elif to == "shakemap":
        from yure.outputs.gis.shakemap_xml import write_shakemap

        warn_if_envelope(cellmap)
        with atomic.new_results(output, "shakemap") as stage:
            write_shakemap(stage, cellmap, whole=is_cut)
    else:
        to_table = {"csv": exports.mesh_table, "contours": exports.contours}.get(to, exports.mesh_polygons)
        table = to_table(cellmap)
        finished(table.assign(**cautions_on_sums(cellmap)) if to == "contours" else table, cellmap, output)
