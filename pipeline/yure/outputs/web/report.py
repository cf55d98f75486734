"""report.html: the map in one file that works offline."""

import itertools
import json
import math
from collections.abc import Iterable
from dataclasses import asdict
from typing import Any

import numpy as np

from yure import jma
from yure.grid import mesh
from yure.ground import landmarks
from yure.ground.municipalities import MunicipalRows
from yure.landforms import DESCRIPTIONS, UNITS
from yure.maps import land
from yure.maps.cellmap import CellMap, Cells
from yure.maps.metadata import Metadata
from yure.maps.variables import known_variables, words_for
from yure.messages import LANGUAGES, Message, said, translated, values_of
from yure.outputs import captions
from yure.outputs.legends import LAND, class_colours, legend_for, unit_text, usual_band
from yure.outputs.markup import printable
from yure.outputs.view import Overlay, finer_legend, lead_variable, view_of
from yure.outputs.web import packing, pages
from yure.resources import layer_toml

_SCRIPTS = ("data.js", "land.js", "map.js", "places.js", "table.js", "stations.js", "panel.js")
_GSI = "https://cyberjapandata.gsi.go.jp"
_BORDER_STEP = 1e-5  # degrees
_ABOUT_DELTAS = ("deltas_beyond_rivers", "deltas_without_rivers")


def _plain_layer(name: str, values: np.ndarray, is_flag: bool) -> dict[str, Any]:
    if is_flag:
        return {"step": 1, "data": packing.integers(values)}
    if step := known_variables()[name].step:  # intensity is rounded as by JMA, so that no cell changes class
        steps = jma.hundredths(values) if name == "intensity" else np.round(values.astype(float) * round(1 / step))
        return {"step": step, "data": packing.integers(np.nan_to_num(steps))}
    logs = np.round(packing.log10(np.nan_to_num(values)) / packing.LOG_STEP)
    return {"step": packing.LOG_STEP, "log": True, "data": packing.integers(logs)}


def _layers(name: str, cellmap: CellMap, cells: Cells, order: np.ndarray) -> list[dict[str, Any]]:
    """For the cells at the positions `order`. Hazard has a layer for each return period, and the usual one is first."""
    variable, values = cellmap.variables["sa" if name == "bedrock_sa" else name], cells.values[name]
    layer = {"key": name, "name": name, "unit": unit_text(variable), "legend": asdict(legend_for(cellmap, name))}
    if [axis.name for axis in variable.axes] == ["period"]:
        # SA is stored as the ratio to bedrock, which is one curve a unit when the class model is used.
        over, unit = (cells.values.get("bedrock_sa"), cells.values["site_unit"]) if name == "sa" else (None, None)
        return [layer | {"spectra": packing.spectra(values, over, unit, order), "overBedrock": over is not None}]
    layers: list[dict[str, Any]] = []
    for band in sorted(range(len(variable.bands)), key=lambda band: band != usual_band(variable)):
        own, label = np.atleast_2d(values)[band].take(order), variable.bands[band]
        finer = finer_legend(cellmap, own) if name == "intensity" else None
        more: dict[str, Any] = {"key": f"{name} {band}" if layers else name, "finer": finer and asdict(finer)}
        more["band"] = {language: translated(label, language) for language in LANGUAGES}
        layers.append(layer | more | _plain_layer(name, own, bool(variable.flags)))
    return layers


def _facts(about: Metadata, language: str) -> dict[str, str]:
    facts = {key: getattr(about, key) for key in layer_toml("words")["en"]["facts"]}
    if about.envelope_of:
        facts["source"] = _clauses(about.envelope_of.values(), language)
    if about.kind == "hazard":
        del facts["source"]
    if about.magnitude is not None:
        facts["magnitude"] = f"{about.magnitude_scale} {about.magnitude:.3g}"
    if about.hypocentre_depth is not None:
        facts["hypocentre_depth"] = f"{about.hypocentre_depth:.3g}"
    if issued := captions.issue_time(about):
        facts["report_issued"] = f"{issued} JST"
    for shape in ("plane", "point"):
        if about.source_geometry == Message(f"{shape}s", count=1):
            facts["source_geometry"] = Message(f"one_{shape}")
    if about.caps is not None:
        facts["caps"] = _clauses(about.caps or [Message("none")], language)
    return {
        key: printable(translated(value, language) if isinstance(value, str) else value)
        for key, value in facts.items()
        if value is not None
    }


def _clauses(clauses: Iterable[str], language: str) -> str:
    return "; ".join(translated(clause, language) for clause in clauses)


def _warnings(about: Metadata, units: np.ndarray) -> tuple[list[str], list[str]]:
    """Those that bear on this map, and those about its ground as a whole, whose cells may all be elsewhere."""
    of_ground = [] if about.is_synthetic else list(about.ground_warnings or ())
    has_deltas = bool((units == UNITS.index("15") + 1).any())
    of_deltas = [line for line in of_ground if any(values_of(line, code) is not None for code in _ABOUT_DELTAS)]
    elsewhere = [line for line in of_ground if values_of(line, "unclassified_cells")] + of_deltas * (not has_deltas)
    here = [Message("of_ground", note=line) for line in of_ground if line not in elsewhere]
    return [*about.warnings, *here], elsewhere


def _texts(about: Metadata, units: np.ndarray, rows: MunicipalRows | None, language: str) -> dict[str, Any]:
    """All that the page says about this map, in one language."""
    warnings, elsewhere = _warnings(about, units)
    credits = [
        captions.credit(about, language),
        *(translated(Message("of_ground", note=line), language) for line in elsewhere),
        said(language, "places_credit"),
        said(language, "municipalities_credit") * (rows is not None),
        said(language, "census_credit") * (rows is not None and "exposed_total" in rows.columns),
        _clauses(about.references or (), language),
        _clauses((about.source_reference or "").split("; "), language),
    ]
    return {
        "title": printable(translated(about.title, language)),
        "subtitle": printable(captions.subtitle(about, language)),
        "notice": captions.notice(about, language),
        "facts": _facts(about, language),
        "warnings": [printable(translated(line, language)) for line in warnings],
        "credits": [printable(line) for line in credits if line],
    }


def _caution(about: Metadata) -> str:
    """The key of the words that say how far to trust the values."""
    if about.kind == "hazard" or about.is_envelope:
        return "ofHazard" if about.kind == "hazard" else "ofEnvelope"
    return "median" if about.stations_used is None else "ofStations"


def _municipalities(rows: MunicipalRows) -> list[list[Any]]:
    """Each one's names, the cell where it shakes most, whether it is whole, its greatest intensity and its people."""
    columns, nothing = rows.columns, np.full(len(rows.names), np.nan)
    people = np.column_stack([columns.get(f"exposed_{name}", nothing) for name in jma.CLASS_NAMES]).round()
    greatest = jma.hundredths(columns["intensity_max"]) / 100
    numbers = zip(
        rows.strongest.round(5).tolist(),
        (columns["status"] == "partial").tolist(),
        greatest.tolist(),
        people.tolist(),
        strict=True,
    )
    return [
        [*names[:7], *point, is_partial, value, list(map(int, counts)) if math.isfinite(counts[0]) else None]
        for names, (point, is_partial, value, counts) in zip(rows.names, numbers, strict=True)
        if math.isfinite(value)
    ]


def _lines(lines: list[np.ndarray]) -> list[str]:
    """The length of each line, and all their longitudes and latitudes."""
    lon, lat = np.round(np.concatenate([np.empty((0, 2)), *lines]) / _BORDER_STEP).T
    return [packing.integers(each) for each in (np.array(list(map(len, lines))), lon, lat)]


def _station(shape: dict[str, Any], about: dict[str, Any]) -> dict[str, Any]:
    return {
        "position": shape["coordinates"],
        "name": printable(about["name"] or about["station"] or ""),
        "status": "outlier" if about["status"].startswith("outlier") else about["status"],
        "class": about["observed_class"],
        "values": {name: value for name, value in about.items() if isinstance(value, float)},
    }


def _land(cellmap: CellMap, *, has_blanks: bool) -> dict[str, Any] | None:
    """The ground's land as runs of cells along rows, unless the map covers all of it and that is all of Japan.

    A ground of a few sheets does not know the rest, so Japan's rough outline is added.
    """
    split = cellmap.window.split
    starts, lengths = land.runs(cellmap.land, split) or np.zeros((2, 0), np.int64)
    is_national = land.national_runs(cellmap.land, split) is not None
    if is_national and lengths.sum() == len(cellmap.cells) and not has_blanks:
        return None
    packed = [packing.integers(each) for each in (*mesh.unkey(starts), lengths)]
    return {"split": split, "colour": LAND, "runs": packed, "outline": [] if is_national else landmarks.outline()}


def report_page(
    cellmap: CellMap, preview: Cells, overlay: Overlay, hits: list[landmarks.Hit], rows: MunicipalRows | None
) -> str:
    lead, source = lead_variable(cellmap), overlay.source
    known = np.flatnonzero(np.isfinite(np.atleast_2d(preview.values[lead])).all(axis=0))
    order = known[np.argsort(mesh.key(preview.row.max() - preview.row[known], preview.col[known]), kind="stable")]
    cells = Cells(preview.split, preview.row[order], preview.col[order], {})
    shown = [name for name in preview.values if name in words_for("en")]  # the lead may be a layer of the user's own
    west, south, east, north = cellmap.window.bounds
    borders = overlay.places.borders((west - 0.3, south - 0.3, east + 0.3, north + 0.3)) if overlay.places else []
    units, is_hazard = preview.values.get("site_unit", np.empty(0)), cellmap.metadata.kind == "hazard"
    layers = (_layers(name, cellmap, preview, order) for name in sorted(shown, key=lambda name: name != lead))
    numbers = {place: number for number, place in enumerate(landmarks.places())}
    content = {
        "language": overlay.language,
        "texts": {language: _texts(cellmap.metadata, units, rows, language) for language in LANGUAGES},
        "caution": _caution(cellmap.metadata),
        "isHazard": is_hazard,
        "synthetic": cellmap.synthetic,
        "split": cells.split,
        "thinned": cells.split != cellmap.window.split,
        "count": len(cells),
        "row": packing.integers(cells.row),
        "col": packing.integers(cells.col),
        "periods": cellmap.axes["period"].values if "period" in cellmap.axes and not is_hazard else [],
        "layers": list(itertools.chain.from_iterable(layers)),
        "units": [{language: f"{unit} {DESCRIPTIONS[unit][language]}" for language in LANGUAGES} for unit in UNITS],
        "view": view_of(cellmap, preview, source),
        "planes": source.planes[..., :2].round(4).tolist() if source else [],
        "points": source.points[:, :2].round(3).tolist() if source else [],
        "stations": [_station(shape, about) for shape, about in overlay.stations],
        "classColours": list(class_colours().items()),
        "borders": landmarks.borders(),
        "places": landmarks.places(),
        "hardestHit": [(numbers[place], round(lon, 5), round(lat, 5)) for place, lon, lat in hits],
        "municipalities": _municipalities(rows) if rows is not None and "intensity_max" in rows.columns else None,
        "municipalBorders": _lines(borders),
        "area": _lines(overlay.outline),
        "land": _land(cellmap, has_blanks=len(cells) < len(preview)),
        "words": {name: own | {"layers": words_for(name)} for name, own in layer_toml("words").items()},
    }
    data = json.dumps(content, ensure_ascii=False, separators=(",", ":")).replace("<", "\\u003c")
    body = pages.asset("report.html") + f'<script type="application/json" id="content">{data}</script>\n'
    body += f'{pages.leaflet()}<script type="module">\n{"".join(map(pages.asset, _SCRIPTS))}</script>'
    return pages.page(cellmap.metadata.title, body, tiles_from=_GSI)
