"""A folder of results: every format from one pass over the tiles."""

import threading
from collections.abc import Iterable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from typing import Any

import numpy as np

from yure.errors import InputError
from yure.files.atomic import Stage
from yure.grid import tiles
from yure.ground.landmarks import Hit
from yure.ground.municipalities import MunicipalRows
from yure.maps.blas import one_blas_thread
from yure.maps.cellmap import Box, CellMap, Cells
from yure.maps.metadata import ENVELOPE_CAUTION, SYNTHETIC, Metadata
from yure.maps.netcdf import write_netcdf
from yure.maps.scheduler import Scheduler
from yure.maps.spool import Spool, spooled
from yure.maps.variables import in_japanese, words_for
from yure.messages import Message, translated
from yure.outputs import captions
from yure.outputs.gis import geojson, print_layout, qgis
from yure.outputs.gis.geotiff import write_geotiff
from yure.outputs.gis.place_layers import base_map, land_layer, municipal_layers, place_layers
from yure.outputs.legends import usual_band
from yure.outputs.tables.municipal_csv import write_municipal_csv
from yure.outputs.view import Overlay, hardest_hit, lead_values, lead_variable, view_of

FORMATS = ("nc", "tif", "qgis", "png", "html")
_DRAWING = threading.Lock()  # the sources of a batch are written by several threads, and matplotlib allows only one
_SUMMED = ("intensity", "pga", "pgv")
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
    overlay: Overlay | None = None,
    land: qgis.Layer | None = None,
) -> None:
    language, has_places = (overlay.language, overlay.places is not None) if overlay else (None, False)
    places = place_layers(stage, stem, language, has_finer_borders=has_places and view[2] - view[0] < 1.5)
    layers = [*places, *layers, base_map(), land or land_layer(stage, stem)]
    texts = print_layout.Texts(
        title=translated(metadata.title, language),
        subtitle=subtitle,
        notice=captions.notice(metadata, language),
        credit="\n".join(captions.credit_lines(metadata, language, has_municipalities=has_places)),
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


def _raster_layers(cellmap: CellMap, language: str | None) -> list[qgis.Layer]:
    lead, layers = lead_variable(cellmap), []
    for name in sorted(cellmap.variables, key=lambda name: name != lead):
        variable, shown = cellmap.variables[name], in_japanese(name) if language == "ja" else name
        usual = usual_band(variable)
        every = len(variable.bands) > 1 and name in ("sa", "pga", "pgv", "intensity")
        for band in range(len(variable.bands)) if every else [usual]:
            title, style = (
                f"{shown} {translated(variable.bands[band], language)}".strip(),
                qgis.raster_style(cellmap, name, band),
            )
            is_visible = name == lead and band == usual
            layers.append(qgis.Layer(title, f"{name}.tif", style, is_visible, group=shown if every else None))
    return layers


def _write_map_project(
    stage: Stage, cellmap: CellMap, preview: Cells, overlay: Overlay, vectors: list[qgis.Layer]
) -> None:
    about, view = cellmap.metadata, view_of(cellmap, preview, overlay.source)
    borders = municipal_layers(stage, about.kind, overlay, cellmap.window.bounds)
    layers = [*vectors, *borders, *_raster_layers(cellmap, overlay.language)]
    land = land_layer(stage, about.kind, cellmap, has_blanks=bool(np.isnan(lead_values(cellmap, preview)).any()))
    write_project(stage, about.kind, about, captions.subtitle(about, overlay.language), layers, view, overlay, land)


def _draw(stage: Stage, cellmap: CellMap, preview: Cells, overlay: Overlay, hits: list[Hit]) -> None:
    from yure.outputs.pictures.picture import write_picture
    from yure.outputs.pictures.spectra_picture import shown_bands, write_spectra_picture

    stem = cellmap.metadata.kind
    with _DRAWING:
        write_picture(stage.path("map.png" if stem == "shaking" else f"{stem}.png"), cellmap, preview, overlay, hits)
        if _is_scenario(cellmap, overlay) and shown_bands(cellmap):
            write_spectra_picture(stage.path("spectra.png"), cellmap, preview, overlay)


def _is_scenario(cellmap: CellMap, overlay: Overlay) -> bool:
    return cellmap.metadata.kind == "shaking" and not (overlay.source and overlay.source.report_name)


def _municipal_rows(cellmap: CellMap, kept: Cells | None, overlay: Overlay) -> MunicipalRows | None:
    """Hazard's are of its longest return period, and count no people, since it is no one earthquake."""
    if overlay.sums is None or kept is None:
        return None
    bands = {name: usual_band(cellmap.variables[name]) for name in kept.values}
    rows = overlay.sums(
        replace(kept, values={name: np.atleast_2d(kept.values[name])[at] for name, at in bands.items()})
    )
    columns = {
        name: values
        for name, values in rows.columns.items()
        if not (cellmap.axes.keys() - {"period"} and "exposed" in name)
    }
    return rows._replace(columns=columns)


def _table_and_page(
    cellmap: CellMap, spool: Spool, overlay: Overlay, hits: list[Hit], wants_page: bool
) -> tuple[MunicipalRows | None, str]:
    rows = _municipal_rows(cellmap, spool.kept, overlay)
    if not wants_page or spool.preview is None:
        return rows, ""
    from yure.outputs.web.report import report_page

    with one_blas_thread():
        return rows, report_page(cellmap, spool.preview, overlay, hits, rows)


def write_results(
    stage: Stage,
    cellmap: CellMap,
    formats: frozenset[str],
    scheduler: Scheduler,
    overlay: Overlay,
    tile_size: int = tiles.TILE,
) -> None:
    about, stem = cellmap.metadata, cellmap.metadata.kind
    wanted = [*words_for("en")] if "html" in formats else ["sa"] * ("png" in formats and _is_scenario(cellmap, overlay))
    shown = tuple(dict.fromkeys([*wanted, lead_variable(cellmap)])) if formats & {"html", "png", "qgis"} else ()
    has_rows = overlay.sums is not None and (stem == "shaking" or "html" in formats)
    summed = tuple(name for name in _SUMMED if name in cellmap.variables and has_rows)
    options: dict[str, Any] = {"tile_size": tile_size, "overviews": "tif" in formats, "preview": shown, "kept": summed}
    with spooled(cellmap, stage.folder, scheduler, **options) as spool, ThreadPoolExecutor(1) as beside:
        preview = spool.preview
        hits = [] if preview is None else hardest_hit(cellmap, preview)
        # These two are mostly NumPy's work, and so can share the time of the others.
        later = beside.submit(_table_and_page, cellmap, spool, overlay, hits, "html" in formats)
        if "nc" in formats:
            write_netcdf(stage.path(f"{stem}.nc"), cellmap, spool)
        for name, variable in cellmap.variables.items() if "tif" in formats else ():
            write_geotiff(stage.path(f"{name}.tif"), cellmap, name, spool)
            stage.write_text(f"{name}.qml", qgis.style_file(qgis.raster_style(cellmap, name, usual_band(variable))))
        vectors = _vector_layers(stage, cellmap, overlay) if "tif" in formats else []
        if preview is not None and "qgis" in formats:
            _write_map_project(stage, cellmap, preview, overlay, vectors)
        if preview is not None and "png" in formats:
            _draw(stage, cellmap, preview, overlay, hits)
        rows, page = later.result()
    if rows is not None and stem == "shaking":
        write_municipal_csv(
            stage.path("municipalities.csv"), rows, {"envelope": ENVELOPE_CAUTION} if about.is_envelope else {}
        )
    if page:
        stage.write_text("hazard.html" if stem == "hazard" else "report.html", page)
