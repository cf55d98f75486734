"""report.html: the map in one file that works offline."""

import json
from dataclasses import asdict
from typing import Any

import numpy as np

from yure import jma
from yure.grid import mesh
from yure.landforms import DESCRIPTIONS, UNITS
from yure.maps import land
from yure.maps.cellmap import CellMap, Cells
from yure.outputs import captions, landmarks
from yure.outputs.japanese import LANGUAGES, translated
from yure.outputs.legends import LAND, class_colours, legend_for, unit_text
from yure.outputs.markup import printable
from yure.outputs.view import Overlay, lead_variable, view_of
from yure.outputs.web import packing, pages
from yure.resources import layer_toml

# Layers stored in linear steps; the rest are in steps of log10.
# Intensity is rounded as by JMA, so no cell changes class.
_LINEAR_STEPS = {"intensity": 0.01, "sigma_intensity": 0.01, "rrup": 0.1}
_NATIONAL_CELLS = 380_000  # of 1 km. J-SHIS's mesh has 386,806


def _layer(name: str, cellmap: CellMap, cells: Cells) -> dict[str, Any]:
    variable, values = cellmap.variables["sa" if name == "bedrock_sa" else name], cells.values[name]
    layer = {"name": name, "unit": unit_text(variable), "legend": asdict(legend_for(name, variable))}
    if variable.flags:
        return layer | {"step": 1, "data": packing.integers(values)}
    if name == "bedrock_sa":
        return layer | {"spectra": packing.spectra(packing.log10(values), None)}
    if name == "sa":  # as the ratio to bedrock, which is one curve a unit when the class model is used
        bedrock = cells.values.get("bedrock_sa")
        logs = (
            packing.log10(values)
            if bedrock is None
            else np.log10(np.maximum(values, 1e-30) / np.maximum(bedrock, 1e-30))
        )
        return layer | {"spectra": packing.spectra(logs, cells.values["site_unit"]), "overBedrock": bedrock is not None}
    if step := _LINEAR_STEPS.get(name):
        steps = jma.hundredths(values) if name == "intensity" else np.round(values.astype(float) * round(1 / step))
        return layer | {"step": step, "data": packing.integers(steps)}
    return layer | {
        "step": packing.LOG_STEP,
        "log": True,
        "data": packing.integers(np.round(packing.log10(values) / packing.LOG_STEP)),
    }


def _facts(attrs: dict[str, Any]) -> dict[str, str]:
    facts = {key: attrs[key] for key in layer_toml("words")["en"]["facts"] if key in attrs}
    if "magnitude" in facts:
        facts["magnitude"] = f"{attrs['magnitude_scale']} {attrs['magnitude']:.3g}"
        facts["hypocentre_depth"] = f"{attrs['hypocentre_depth']:.3g}"
    if facts.get("source_geometry") in ("1 points", "1 planes"):
        facts["source_geometry"] = facts["source_geometry"].removesuffix("s")
    return {key: printable(value) for key, value in facts.items()}


def _texts(cellmap: CellMap, language: str) -> dict[str, Any]:
    """All that the page says about this map, in one language."""
    attrs = cellmap.attrs
    of_ground = [] if cellmap.synthetic else attrs.get("ground_warnings", "").splitlines()
    warnings = [*cellmap.warnings, *(f"ground: {line}" for line in of_ground)]
    credits = (captions.credit(attrs), landmarks.CREDIT, attrs.get("references"), attrs.get("source_reference"))
    return {
        "title": translated(printable(attrs["title"]), language),
        "facts": {key: translated(value, language, "; ") for key, value in _facts(attrs).items()},
        "warnings": [translated(printable(line), language) for line in warnings],
        "credits": [translated(printable(line), language, "; ") for line in credits if line],
    }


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
    starts, lengths = land.runs(cellmap.land_attrs[land.ATTRIBUTE], split) or np.zeros((2, 0), np.int64)
    is_national = lengths.sum() >= _NATIONAL_CELLS * split**2
    if is_national and lengths.sum() == len(cellmap.cells) and not has_blanks:
        return None
    packed = [packing.integers(each) for each in (*mesh.unkey(starts), lengths)]
    return {"split": split, "colour": LAND, "runs": packed, "outline": [] if is_national else landmarks.outline()}


def report_page(cellmap: CellMap, preview: Cells, overlay: Overlay, hits: list[landmarks.Hit]) -> str:
    lead, attrs, source = lead_variable(cellmap), cellmap.attrs, overlay.source
    known = np.flatnonzero(np.isfinite(np.atleast_2d(preview.values[lead])).all(axis=0))
    cells = preview.take(known[np.lexsort((preview.col[known], -preview.row[known]))])
    content = {
        "language": overlay.language,
        "texts": {language: _texts(cellmap, language) for language in LANGUAGES},
        "synthetic": cellmap.synthetic,
        "split": cells.split,
        "thinned": cells.split != cellmap.window.split,
        "count": len(cells),
        "row": packing.integers(cells.row),
        "col": packing.integers(cells.col),
        "periods": cellmap.axes["period"].values if "period" in cellmap.axes else [],
        "layers": [_layer(name, cellmap, cells) for name in sorted(cells.values, key=lambda name: name != lead)],
        "units": [{language: f"{unit} {DESCRIPTIONS[unit][language]}" for language in LANGUAGES} for unit in UNITS],
        "view": view_of(cellmap, preview, source),
        "planes": source.planes[..., :2].round(4).tolist() if source else [],
        "points": source.points[:, :2].round(3).tolist() if source else [],
        "stations": [_station(shape, about) for shape, about in overlay.stations],
        "classColours": list(class_colours().items()),
        "borders": landmarks.borders(),
        "places": landmarks.places(),
        "hardestHit": hits,
        "land": _land(cellmap, has_blanks=len(cells) < len(preview)),
        "words": layer_toml("words"),
    }
    data = json.dumps(content, ensure_ascii=False, separators=(",", ":")).replace("<", "\\u003c")
    scripts = "".join(
        pages.asset(name) for name in ("data.js", "land.js", "map.js", "places.js", "stations.js", "panel.js")
    )
    body = pages.asset("report.html") + f'<script type="application/json" id="content">{data}</script>\n'
    body += f'<script type="module">\n{scripts}</script>'
    return pages.page(attrs["title"], body)
