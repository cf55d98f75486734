"""report.html: the map in one file that works offline."""

import json
from collections.abc import Iterable
from dataclasses import asdict
from typing import Any

import numpy as np

from yure import jma
from yure.grid import mesh
from yure.landforms import DESCRIPTIONS, UNITS
from yure.maps import land
from yure.maps.cellmap import CellMap, Cells
from yure.maps.metadata import Metadata
from yure.maps.variables import known_variables, words_for
from yure.messages import LANGUAGES, Message, said, translated
from yure.outputs import captions, landmarks
from yure.outputs.legends import LAND, class_colours, legend_for, unit_text
from yure.outputs.markup import printable
from yure.outputs.view import Overlay, lead_variable, view_of
from yure.outputs.web import packing, pages
from yure.resources import layer_toml

_NATIONAL_CELLS = 380_000  # of 1 km. J-SHIS's mesh has 386,806


def _layer(name: str, cellmap: CellMap, cells: Cells, order: np.ndarray) -> dict[str, Any]:
    """For the cells at the positions `order`."""
    variable, values = cellmap.variables["sa" if name == "bedrock_sa" else name], cells.values[name]
    layer = {"name": name, "unit": unit_text(variable), "legend": asdict(legend_for(cellmap, name))}
    if name == "bedrock_sa":
        return layer | {"spectra": packing.spectra(values, None, None, order)}
    if name == "sa":  # as the ratio to bedrock, which is one curve a unit when the class model is used
        bedrock = cells.values.get("bedrock_sa")
        spectra = packing.spectra(values, bedrock, cells.values["site_unit"], order)
        return layer | {"spectra": spectra, "overBedrock": bedrock is not None}
    values = values.take(order, axis=-1)
    if variable.flags:
        return layer | {"step": 1, "data": packing.integers(values)}
    if step := known_variables()[name].step:  # intensity is rounded as by JMA, so that no cell changes class
        steps = jma.hundredths(values) if name == "intensity" else np.round(values.astype(float) * round(1 / step))
        return layer | {"step": step, "data": packing.integers(steps)}
    return layer | {
        "step": packing.LOG_STEP,
        "log": True,
        "data": packing.integers(np.round(packing.log10(values) / packing.LOG_STEP)),
    }


def _facts(about: Metadata, language: str) -> dict[str, str]:
    facts = {key: getattr(about, key) for key in layer_toml("words")["en"]["facts"]}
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


def _texts(about: Metadata, language: str) -> dict[str, Any]:
    """All that the page says about this map, in one language."""
    of_ground = () if about.is_synthetic else about.ground_warnings or ()
    warnings = [*about.warnings, *(Message("of_ground", note=line) for line in of_ground)]
    credits = [
        captions.credit(about, language),
        said(language, "places_credit"),
        _clauses(about.references or (), language),
        _clauses((about.source_reference or "").split("; "), language),
    ]
    return {
        "title": printable(translated(about.title, language)),
        "facts": _facts(about, language),
        "warnings": [printable(translated(line, language)) for line in warnings],
        "credits": [printable(line) for line in credits if line],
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
    starts, lengths = land.runs(cellmap.land, split) or np.zeros((2, 0), np.int64)
    is_national = lengths.sum() >= _NATIONAL_CELLS * split**2
    if is_national and lengths.sum() == len(cellmap.cells) and not has_blanks:
        return None
    packed = [packing.integers(each) for each in (*mesh.unkey(starts), lengths)]
    return {"split": split, "colour": LAND, "runs": packed, "outline": [] if is_national else landmarks.outline()}


def report_page(cellmap: CellMap, preview: Cells, overlay: Overlay, hits: list[landmarks.Hit]) -> str:
    lead, source = lead_variable(cellmap), overlay.source
    known = np.flatnonzero(np.isfinite(np.atleast_2d(preview.values[lead])).all(axis=0))
    order = known[np.argsort(mesh.key(preview.row.max() - preview.row[known], preview.col[known]), kind="stable")]
    cells = Cells(preview.split, preview.row[order], preview.col[order], {})
    shown = [name for name in preview.values if name in words_for("en")]  # the lead may be a layer of the user's own
    content = {
        "language": overlay.language,
        "texts": {language: _texts(cellmap.metadata, language) for language in LANGUAGES},
        "synthetic": cellmap.synthetic,
        "split": cells.split,
        "thinned": cells.split != cellmap.window.split,
        "count": len(cells),
        "row": packing.integers(cells.row),
        "col": packing.integers(cells.col),
        "periods": cellmap.axes["period"].values if "period" in cellmap.axes else [],
        "layers": [_layer(name, cellmap, preview, order) for name in sorted(shown, key=lambda name: name != lead)],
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
        "words": {name: own | {"layers": words_for(name)} for name, own in layer_toml("words").items()},
    }
    data = json.dumps(content, ensure_ascii=False, separators=(",", ":")).replace("<", "\\u003c")
    scripts = "".join(
        pages.asset(name) for name in ("data.js", "land.js", "map.js", "places.js", "stations.js", "panel.js")
    )
    body = pages.asset("report.html") + f'<script type="application/json" id="content">{data}</script>\n'
    body += f'<script type="module">\n{scripts}</script>'
    return pages.page(cellmap.metadata.title, body)
