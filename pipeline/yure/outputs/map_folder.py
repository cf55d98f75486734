"""A folder of results: every format from one pass over the tiles."""

import threading
from collections.abc import Iterable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from yure.errors import InputError
from yure.files.atomic import Stage
from yure.grid import tiles
from yure.maps.blas import one_blas_thread
from yure.maps.cellmap import Box, CellMap, Cells
from yure.maps.metadata import SYNTHETIC, Metadata
from yure.maps.netcdf import write_netcdf
from yure.maps.scheduler import Scheduler
from yure.maps.spool import spooled
from yure.maps.variables import words_for
from yure.messages import Message, translated
from yure.outputs import captions
from yure.outputs.gis import geojson, print_layout, qgis
from yure.outputs.gis.geotiff import write_geotiff
from yure.outputs.gis.place_layers import base_map, land_layer, place_layers
from yure.outputs.landmarks import Hit
from yure.outputs.legends import usual_band
from yure.outputs.view import Overlay, hardest_hit, lead_variable, view_of

FORMATS = ("nc", "tif", "qgis", "png", "html")
_DRAWING = threading.Lock()  # the sources of a batch are written by several threads, and matplotlib allows only one
_SYNONYMS = {"tiff": "tif", "geotiff": "tif", "netcdf": "nc", "qgs": "qgis", "report": "html"}


def checked_formats(formats: Iterable[str] | None, known: tuple[str, ...] = FORMATS) -> frozenset[str]:
    chosen = {
        _SYNONYMS.get(name, name) for name in (word.strip().lower() for word in (known if formats is None else formats))
    }
    if not chosen or not chosen <= set(known):
        raise InputError(
            f"formats {','.join(sorted(chosen - set(known)))!r}: choose one or more of {', '.join(known)}."
        )
    return frozenset(chosen | {"tif"} if "qgis" in chosen else chosen)  # the project shows the GeoTIFFs


def add_vector(stage: Stage, name: str, layer: qgis.Layer, features: list[geojson.Feature], note: str) -> qgis.Layer:
    stage.write_text(layer.file, geojson.collection(features, note))
    stage.write_text(f"{name}.qml", qgis.style_file(layer.style))
    return layer


def write_project(
    stage: Stage,
    stem: str,
    metadata: Metadata,
    subtitle: str,
    layers: list[qgis.Layer],
    view: Box,
    language: str | None = None,
) -> None:
    layers = [*place_layers(stage, stem, language), *layers, base_map(), land_layer(stage, stem)]
    texts = print_layout.Texts(
        title=translated(metadata.title, language),
        subtitle=subtitle,
        credit="\n".join(captions.credit_lines(metadata, language)),
    )
    stage.write_text(f"{stem}.qgs", qgis.project_file(texts, layers, view, language))


def _vector_layers(stage: Stage, cellmap: CellMap, overlay: Overlay) -> list[qgis.Layer]:
    layers, note = [], SYNTHETIC if cellmap.synthetic else ""
    if overlay.source:
        kind, features = geojson.rupture_features(overlay.source)
        style = qgis.plain_style(kind, 3 if len(overlay.source.points) == 1 else 0.7)
        layers.append(
            add_vector(
                stage, "rupture", qgis.Layer(Message("rupture"), "rupture.geojson", style, True, kind), features, note
            )
        )
    if overlay.stations:
        layer = qgis.Layer(Message("stations"), "stations.geojson", qgis.station_style(), True, "Point")
        layers.append(add_vector(stage, "stations", layer, overlay.stations, note))
    return layers


def _raster_layers(cellmap: CellMap) -> list[qgis.Layer]:
    lead, layers = lead_variable(cellmap), []
    for name in sorted(cellmap.variables, key=lambda name: name != lead):
        variable = cellmap.variables[name]
        usual = usual_band(variable)
        every = len(variable.bands) > 1 and name in ("sa", "pga", "pgv", "intensity")
        for band in range(len(variable.bands)) if every else [usual]:
            title, style = f"{name} {variable.bands[band]}".strip(), qgis.raster_style(cellmap, name, band)
            layers.append(
                qgis.Layer(title, f"{name}.tif", style, name == lead and band == usual, group=name if every else None)
            )
    return layers


def write_results(
    stage: Stage,
    cellmap: CellMap,
    formats: frozenset[str],
    scheduler: Scheduler,
    overlay: Overlay,
    tile_size: int = tiles.TILE,
) -> None:
    stem = cellmap.metadata.kind
    wanted: tuple[str, ...] = ()
    if formats & {"html", "png", "qgis"}:
        wanted = tuple(dict.fromkeys([*(words_for("en") if "html" in formats else ()), lead_variable(cellmap)]))
    with (
        spooled(
            cellmap, stage.folder, scheduler, tile_size=tile_size, overviews="tif" in formats, preview=wanted
        ) as spool,
        ThreadPoolExecutor(1) as beside,
    ):
        preview, page = spool.preview, None
        hits = [] if preview is None else hardest_hit(cellmap, preview)
        if preview is not None and "html" in formats:  # it is mostly NumPy's work, and so can share the time
            page = beside.submit(_report_page, cellmap, preview, overlay, hits)
        if "nc" in formats:
            write_netcdf(stage.path(f"{stem}.nc"), cellmap, spool)
        for name, variable in cellmap.variables.items() if "tif" in formats else ():
            write_geotiff(stage.path(f"{name}.tif"), cellmap, name, spool)
            stage.write_text(f"{name}.qml", qgis.style_file(qgis.raster_style(cellmap, name, usual_band(variable))))
        vectors = _vector_layers(stage, cellmap, overlay) if "tif" in formats else []
        if preview is not None and "qgis" in formats:
            view, layers = view_of(cellmap, preview, overlay.source), vectors + _raster_layers(cellmap)
            subtitle = captions.subtitle(cellmap.metadata, overlay.language)
            write_project(stage, stem, cellmap.metadata, subtitle, layers, view, overlay.language)
        if preview is not None and "png" in formats:
            _draw(stage.path("map.png" if stem == "shaking" else f"{stem}.png"), cellmap, preview, overlay, hits)
        if page is not None:
            stage.write_text("report.html", page.result())


def _draw(path: Path, cellmap: CellMap, preview: Cells, overlay: Overlay, hits: list[Hit]) -> None:
    from yure.outputs.pictures.picture import write_picture

    with _DRAWING:
        write_picture(path, cellmap, preview, overlay, hits)


def _report_page(cellmap: CellMap, preview: Cells, overlay: Overlay, hits: list[Hit]) -> str:
    from yure.outputs.web.report import report_page

    with one_blas_thread():
        return report_page(cellmap, preview, overlay, hits)
