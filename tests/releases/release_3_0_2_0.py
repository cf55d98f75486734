"""A program that uses what 0.2.0 added: sources and models of the user's own, and lines."""

import json
from pathlib import Path

import geopandas as gpd
import numpy as np
import shapely

import yure
from releases.promise import call, command, signature_facts


class Mine(yure.GroundMotionModel):
    name, citation, component, reference_avs30 = "mine", "Mine (2026)", "larger", 600
    measures, magnitude_scale, distance = ("pga", "pgv", 0.3, 1.0), "Mj", "hypocentral"
    magnitudes, depths, distances = (5, 8), (0, 100), (0, 300)

    def median(self, measures, earthquake, km):
        size = 0.5 * earthquake.magnitude + 0.002 * earthquake.depth + 0.1 * (earthquake.type == "intraslab")
        return [size - np.log10(km + 10) - (measure == "pgv") for measure in measures]

    def sigma(self, measures, earthquake, km):
        return [0.3 for _ in measures]

    def tau(self, measures, earthquake):
        return [0.1 for _ in measures]

    def avs30_term(self, measures, avs30):
        return [np.log10(600 / avs30) / 2 for _ in measures]


class Soil(yure.SiteModel):
    name, citation, reference_avs30 = "soil", "Soil (2026)", 400

    def amplification(self, measures, sites):
        is_soft = (sites.site_unit == "13b") | (sites.avs30 < 200) & (sites.lon > 139) & (sites.lat > 35)
        return [0.2 * is_soft for _ in measures]


def program():
    plane = {"centre": (139.6, 35.85), "strike": 0, "dip": 60, "length": 20, "width": 10, "top_depth": 2}
    sources = {
        "from_point": yure.Source.from_point(139.6, 35.85, depth=12, mw=6.5),
        "from_planes": yure.Source.from_planes([plane], depth=8, mw=6.5, type="crustal"),
        "from_trace": yure.Source.from_trace([(139.6, 35.8), (139.6, 35.9)], dip=60),
    }
    public = ("name", "magnitude", "magnitude_scale", "type", "time", "hypocentre", "planes", "points")
    for name, source in sources.items():
        yield f"yure.Source.{name}", signature_facts(getattr(yure.Source, name))
        yield f"a Source {name}", {each: hasattr(source, each) for each in public}
    own = {"model": Mine(), "site_model": Soil()}
    shaking = yure.shake(sources["from_planes"], "ground.nc", layers="all", **own).compute()
    yield from call("shake() with own models", shaking)
    yield from call("simulate() with own models", yure.simulate(shaking, 2, measures="pga"))
    yield from call("hazard_maps() with own models", yure.hazard_maps("example", "ground.nc", **own).compute())
    gpd.GeoSeries([shapely.LineString([(139.6, 35.8), (139.6, 35.9)])], crs=6668).to_file("line.geojson")
    yield from command("run line.geojson --dip 60 --width 10 --top-depth 1 --ground ground.nc --formats nc -o traced")
    yield from call("sample() of a line", yure.sample("traced", "line.geojson"))
    yield from call("scenarios() near a point", yure.scenarios(near=(139.6, 35.85), ground="ground.nc"))
    Path("watch-inbox").mkdir()
    event = '<earthquake id="x1" lat="35.8" lon="139.6" depth="20" mag="6.8" time="2030-01-01T07:10:00Z"/>'
    Path("watch-inbox/event.xml").write_text(event)
    yield from command("watch --inbox watch-inbox --once --ground ground.nc --formats nc --title Here -o watched")
    index = json.loads(Path("watched/index.json").read_text())
    yield "index.json", {name: type(value).__name__ for name, value in (index | index["earthquakes"][0]).items()}
