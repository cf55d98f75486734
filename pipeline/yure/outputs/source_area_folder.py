"""The results of `yure source-area`: GIS layers, pictures and a scenario file."""

import numpy as np
import pandas as pd
import shapely
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from shapely.geometry import mapping

from yure.files.atomic import Stage
from yure.maps.cellmap import Box
from yure.maps.metadata import SYNTHETIC, Metadata
from yure.messages import Message
from yure.outputs import captions
from yure.outputs.gis import geojson, qgis
from yure.outputs.legends import named_legend
from yure.outputs.map_folder import add_vector, write_project
from yure.outputs.pictures import canvas, lettering
from yure.outputs.pictures.place_names import draw_places
from yure.readers.ruptures.scenario import points_toml
from yure.sources.source import Source

_RATIO, _INTENSITY = named_legend("ratio"), named_legend("intensity")
_PANELS = 12
Steps = dict[float, pd.DataFrame | None]


def _outline(points: pd.DataFrame, spacing: float) -> shapely.Geometry:
    lon, lat = points.loc[points["in_area"], ["lon", "lat"]].to_numpy().T
    half = spacing / 2
    return shapely.union_all(shapely.box(lon - half, lat - half, lon + half, lat + half), grid_size=1e-4).simplify(0)


def _point_features(frame: pd.DataFrame) -> list[geojson.Feature]:
    return [(geojson.point(row["lon"], row["lat"]), row) for row in frame.round(4).to_dict("records")]


def _draw(axes: Axes, points: pd.DataFrame | None, reports: pd.DataFrame, spacing: float) -> None:
    from matplotlib.collections import PolyCollection

    size = axes.bbox.height / 60
    if points is not None:
        ordered = points.sort_values("ratio", ascending=False)
        squares = ordered[["lon", "lat"]].to_numpy()[:, None] + spacing / 2 * np.array(
            [(-1, -1), (1, -1), (1, 1), (-1, 1)]
        )
        colours = np.array(_RATIO.colours)[_RATIO.index(ordered["ratio"].to_numpy())]
        axes.add_collection(
            PolyCollection(list(squares), facecolors=colours, linewidths=0, alpha=0.85, zorder=1), autolim=False
        )
        for ring in shapely.get_rings(shapely.get_parts(_outline(points, spacing))):
            axes.plot(*ring.xy, color="black", linewidth=1.3, zorder=4)
        axes.plot(*points.loc[points["stray"], ["lon", "lat"]].to_numpy().T, "x", color="black", markersize=4, zorder=4)
    ordered = reports.sort_values("intensity")
    colours = np.array(_INTENSITY.colours)[_INTENSITY.index(ordered["intensity"].to_numpy())]
    axes.scatter(ordered["lon"], ordered["lat"], size * 0.6, colours, edgecolors="#333333", linewidths=0.2, zorder=3)


def _subtitle(points: pd.DataFrame, metadata: Metadata) -> str:
    return (
        f"{points['in_area'].sum()} plate points at Mw {metadata.magnitude:g}. Its extent across the coast is "
        "poorly resolved."
    )


def _picture(
    stage: Stage, points: pd.DataFrame, reports: pd.DataFrame, metadata: Metadata, spacing: float, view: Box
) -> None:
    subtitle = _subtitle(points, metadata)
    figure, axes = canvas.new_map(metadata, subtitle, view)
    draw_places(axes, None)
    _draw(axes, points, reports, spacing)
    marks = [
        Line2D([], [], color="black", label="source area"),
        Line2D([], [], color="black", marker="x", linestyle="", label="stray point, dropped"),
    ]
    pairs = list(zip(_INTENSITY.colours, _INTENSITY.labels, strict=True))[:0:-1]
    marks += [
        Line2D(
            [],
            [],
            color=colour,
            marker="o",
            markeredgecolor="#333333",
            linestyle="",
            label=f"station, intensity {name}",
        )
        for colour, name in pairs
    ]
    canvas.add_legend(figure, "Share of stations\nagainst the point", _RATIO, marks)
    canvas.save(figure, stage.path("source_area.png"), metadata)


def _steps_picture(
    stage: Stage, steps: Steps, reports: pd.DataFrame, metadata: Metadata, spacing: float, view: Box
) -> None:
    times = [list(steps)[at] for at in np.unique(np.linspace(0, len(steps) - 1, _PANELS).round().astype(int))]
    across = min(len(times), 4)
    down = -(-len(times) // across)
    figure = Figure(figsize=(max(3 * across, 6), 3.3 * down + 0.4), dpi=120)
    height = 3.3 / figure.get_figheight()
    for number, time in enumerate(times):
        place = ((number % across + 0.03) / across, 1 - height * (number // across + 1), 0.94 / across, 0.88 * height)
        axes = canvas.frame(figure, place, canvas.filling(view, place[2] * figure.get_figwidth() / 2.9))
        _draw(axes, steps[time], reports[reports["time"] <= time], spacing)
        axes.set_title(f"{time:g} s" + ": no area yet" * (steps[time] is None), fontsize=11)
    lettering.caption(
        figure,
        0.01,
        0.1 / figure.get_figheight(),
        f"Colours as in source_area.png. {captions.notice(metadata)} {captions.credit(metadata)}",
        170,
        fontsize=7,
    )
    canvas.save(figure, stage.path("steps.png"), metadata)


def write_source_area(
    stage: Stage, points: pd.DataFrame, steps: Steps, reports: pd.DataFrame, metadata: Metadata, spacing: float
) -> None:
    area = points[points["in_area"]]
    note = SYNTHETIC if metadata.is_synthetic else ""
    centre = Source("", points=area[["lon", "lat", "depth"]].to_numpy())
    reference = Message("source_area_reference")
    source = Source(
        metadata.title,
        metadata.magnitude,
        "Mw",
        (*centre.centre[:2], metadata.hypocentre_depth or 0.0),
        "interface",
        points=centre.points,
        reference=reference,
    )
    comment = (
        "The magnitude and depth are those that the estimate assumed, not the earthquake's own.\nShaking "
        "saturates, so they serve for the map too."
    )
    stage.write_text("source.toml", points_toml(source, comment))

    contents = [
        (
            "source_area",
            "Polygon",
            qgis.plain_style("Polygon"),
            [(mapping(_outline(points, spacing)), {"points": len(area), "stray": int(points["stray"].sum())})],
        ),
        (
            "reports",
            "Point",
            qgis.graded_style("intensity", _INTENSITY, "Point"),
            _point_features(reports[["station", "lon", "lat", "intensity"]]),
        ),
        (
            "ratio",
            "Point",
            qgis.graded_style("ratio", _RATIO, "Point"),
            _point_features(points.sort_values("ratio", ascending=False)),
        ),
    ]
    if steps:
        found = [
            (mapping(_outline(each, spacing)), {"time": time, "points": int(each["in_area"].sum())})
            for time, each in steps.items()
            if each is not None
        ]
        contents.append(("steps", "Polygon", qgis.plain_style("Polygon"), found))
    layers = [
        add_vector(stage, name, qgis.Layer(name, f"{name}.geojson", style, name != "steps", kind), features, note)
        for name, kind, style, features in contents
    ]
    view = (area["lon"].min() - 2.2, area["lat"].min() - 1.6, area["lon"].max() + 1.6, area["lat"].max() + 1.6)
    write_project(stage, "source_area", metadata, _subtitle(points, metadata), layers, view)
    _picture(stage, points, reports, metadata, spacing, view)
    if steps:
        _steps_picture(stage, steps, reports, metadata, spacing, view)
