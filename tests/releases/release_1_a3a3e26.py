"""A program written against the first release: commit a3a3e26, which calls itself 0.1.0."""

import _thread
import contextlib
import io
import os
import re
import signal
import threading
import zipfile
from http.server import BaseHTTPRequestHandler, HTTPServer
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd

import yure
from helpers import SOUTH, WEST, centre, code, opened, square, write
from releases.promise import call, command, failure, run_command

# What the second release changed. Programs now rely on that too, so it stays. Nothing may be added here.
_TYPED = ("sample()", "sample() of a bad position", "sample() of hazard", "sampled.gpkg", "sampled.parquet")
_NETCDF = ("ground.nc", "map/shaking.nc", "observed/shaking.nc", "hazard/hazard.nc")
_BATCH = ("batch/fault/shaking.nc", "batch/tokyo/shaking.nc", "batch/envelope/shaking.nc")
CHANGED = {
    # `sample` gives back the plain numbers of a CSV as numbers. They were text.
    **{(table, column): "float64" for table in _TYPED for column in ("lon", "lat")},
    **{(table, "floors"): "int64" for table in _TYPED},
    **{("sampled.geojson", column): "number" for column in ("lon", "lat", "floors")},
    # An impossible position has a status of its own. It was "outside".
    ("sample() of a bad position", "status[1]"): "bad_position",
    # xarray opens a file's `crs` as a coordinate. It was among the data variables, and `dataset["crs"]` still works.
    **{(file, "data_vars[crs]"): "missing" for file in _NETCDF + _BATCH},
}

SMALL = "--ground ground.nc --bbox 139.5,35.7,139.7,35.9"
BOX = (139.5, 35.7, 139.7, 35.9)
PLANE = "corner = [139.6, 35.8]\nstrike = 0\ndip = 90\nlength = 20\nwidth = 10\ntop_depth = 2\n"
SEISMICITY = """
site = [{name = "Town", lon = 139.61, lat = 35.81}]
fault = [{source = "fault.toml", rate = 0.02}]
[[zone]]
points = [[139.5, 35.9]]
type = "crustal"
depth = 10
scale = "Mw"
a = 4
b = 0.9
max_magnitude = 7
"""


def write_inputs():
    """The land is 80 by 80 cells of 1 km, from 35°20′N, 139°E to 36°N, 140°E."""
    stripes = ["1p,775", "9,300", "13,160", "15,190"]
    rows = [f"{code(SOUTH + row, WEST + col)},{stripes[col // 4 % 4]}" for row in range(80) for col in range(80)]
    write(Path("mesh.csv"), "\n".join(["mesh,class,avs30", *rows]))
    write(Path("rivers.geojson"), '{"type": "LineString", "coordinates": [[139.18, 35.3], [139.18, 36.0]]}')
    write(Path("fault.toml"), f'name = "Fault"\nmw = 6.8\ndepth = 10\ntype = "crustal"\n[[plane]]\n{PLANE}')
    write(Path("seismicity.toml"), SEISMICITY)
    # On land, just off the coast, far out at sea, and with no position.
    places = ["A,007,3,139.61,35.81", "B,008,4,140.005,35.81", "C,009,5,141,35.81", "D,010,6,,"]
    write(Path("points.csv"), "\n".join(["name,code,floors,lon,lat", *places]))
    write(Path("misplaced.csv"), "lon,lat\n139.61,35.81\n0,0\n")
    write(Path("people.csv"), f"mesh,people\n{code(SOUTH + 55, WEST + 45)},1200\n")
    towns = [square(50, 40, 10, 10), square(50, 80.1, 0.5, 0.5), square(50, 150)]
    gpd.GeoDataFrame({"town": ["A", "B", "C"]}, geometry=towns, crs=6668).to_file("towns.geojson")

    mw, km = (axis.ravel() for axis in np.meshgrid([6, 7, 8], np.linspace(10, 190, 12)))
    records = pd.DataFrame({"event": mw, "mw": mw, "depth": 10, "type": "crustal", "distance": km})
    records.assign(pga=10 ** (mw / 2) / km, pgv=10 ** (mw / 2 - 1) / km).to_csv("records.csv", index=False)
    lon, lat = (axis.ravel() for axis in np.meshgrid(np.arange(1393, 1398) / 10, np.arange(355, 360) / 10))
    pd.DataFrame({"lon": lon, "lat": lat, "depth": -30.0}).to_csv("plate.csv", index=False)
    hertz = np.geomspace(0.2, 20, 50)
    for number in (1, 2, 3):
        curve = {"frequency": hertz, "hv": 1 + 5 * np.exp(-(np.log(hertz * number / 2) ** 2))}
        pd.DataFrame(curve).to_csv(f"hv{number}.csv", index=False)
    write(Path("hv.csv"), "file,unit,elevation\nhv1.csv,16,30\nhv2.csv,16,20\nhv3.csv,16,10\n")
    write(Path("factors.toml"), "[alpha]\n16 = 1.5\n[beta.C]\nratio = [0.1, 1, 10]\nfactor = [1, 2, 1]\n")


def write_stations(shaking):
    """They record about what is predicted. The second has a spike, and the third is at sea."""
    rng = np.random.default_rng(0)
    lon, lat = centre(*(axis.ravel() for axis in np.meshgrid(SOUTH + np.arange(5, 80, 9), WEST + np.arange(2, 80, 9))))
    places = pd.DataFrame({"station": [f"S{number}" for number in range(len(lon))], "lon": lon, "lat": lat})
    values = yure.sample(shaking, places).filter(regex=r"^(pg.$|sa\()").astype(float)
    values = values.mul(10 ** rng.normal(0, 0.05, len(places)), axis=0)
    values.loc[1, "pgv"] *= 1000
    stations = places.join(values)
    stations.loc[2, "lon"] = 140.5
    stations.to_csv("stations.csv", index=False)
    places.assign(intensity=6.0, time=np.linspace(1, 30, len(places))).to_csv("great.csv", index=False)


@contextlib.contextmanager
def mirror():
    """The address of a server on this machine, which has the rivers and nothing else. /ctrl-c presses Ctrl-C."""
    body = io.BytesIO()
    with zipfile.ZipFile(body, "w") as archive:
        archive.write("rivers.geojson")

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            if self.path.startswith("/ctrl-c"):
                _thread.interrupt_main()
            self.send_response(200 if "W05" in self.path else 404)
            self.end_headers()
            with contextlib.suppress(OSError):
                self.wfile.write(body.getvalue())

        def log_message(self, *_):
            pass

    os.environ["no_proxy"] = "127.0.0.1"
    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}"
        server.shutdown()


def ground():
    yield from command("ground mesh.csv --rivers rivers.geojson --classes paper --resolution 1km -o ground.nc")
    yield from call("build_ground()", yure.build_ground("mesh.csv", rivers="rivers.geojson", classes="paper"))
    with mirror() as address:
        yield "fetch()", {path.name: "returned" for path in yure.fetch("rivers", mirror=address)}
        yield from failure("fetch() that fails", yure.fetch, "mesh", mirror=address)
        yield "yure fetch that fails", {"exit code": run_command(f"fetch mesh --mirror {address}")[0]}
        signal.signal(signal.SIGINT, signal.default_int_handler)  # a shell starts its background jobs deaf to Ctrl-C
        yield "yure fetch, interrupted", {"exit code": run_command(f"fetch mesh --mirror {address}/ctrl-c")[0]}


def shaking():
    source = yure.read_source("fault.toml", mw=6.8, depth=10, type="crustal")
    names = ("name", "magnitude", "magnitude_scale", "hypocentre", "type", "planes", "points", "centre", "focus")
    yield "read_source()", {name: type(getattr(source, name)).__name__ for name in names}
    yield from call("scenarios()", yure.scenarios())
    yield "bundled scenarios", dict.fromkeys(yure.scenarios()["source"], True)
    dataset = yure.shake(source, "ground.nc", layers=["all"])
    yield from call("shake()", dataset)
    yield "shake()", {name: dataset.attrs[name] for name in ("model", "site_model")}
    write_stations(dataset)
    yure.write(dataset, "written", formats=["nc"], source=source)
    yield "write()", {path.name: "written" for path in Path("written").glob("[!.]*")}

    yield from command("run fault.toml --ground ground.nc --periods 0.3,1.0 --layers all -o map")
    yield from command("run fault.toml --ground ground.nc --stations stations.csv --formats nc,tif -o observed")
    yield from command(f"run fault.toml tokyo {SMALL} --formats nc -o batch")
    if run_command(f"run fault.toml {SMALL} --formats nc --mw 7.5 -o repeated --mw 6.1")[0] == 0:
        yield "a repeated option", {"magnitude": float(opened(Path("repeated")).attrs["magnitude"])}
    quick = {"bbox": BOX, "periods": [1.0], "formats": ["nc"]}
    yield from call("run()", yure.run("fault.toml", "ground.nc", output="one", **quick))
    for time in ("first", "again"):
        yield from call(f"run() of two, {time}", yure.run(["fault.toml", "tokyo"], "ground.nc", output="two", **quick))
    yield "models", dict.fromkeys(re.findall(r"(?m)^  (\S+)", run_command("models")[1]), True)
    for line in ("models", "scenarios", "--version", "run nowhere --demo -o bad", "run --no-such-flag"):
        yield from command(line)
    yield from failure("shake() of no source", yure.shake, "nowhere", "ground.nc")


def assessment():
    yield from call("sample()", yure.sample("map", "points.csv", snap=2))
    yield from call("sample() of a bad position", yure.sample("map", "misplaced.csv"))
    yield from call("zones()", yure.zones("map", "towns.geojson", exposure="people.csv", exposure_field="people"))
    for suffix in ("csv", "xlsx", "gpkg", "geojson", "parquet"):
        yield from command(f"sample map points.csv -o sampled.{suffix}")
    for suffix in ("csv", "gpkg"):
        yield from command(f"zones map towns.geojson --exposure people.csv --exposure-field people -o zoned.{suffix}")
    for to in ("csv", "parquet", "gpkg", "geojson"):
        yield from command(f"export map --to {to} --bbox 139.5,35.7,139.7,35.9 --min-intensity 3 -o cells.{to}")
    yield from command("export map --to contours -o contours.geojson")
    yield from command("export map --to shakemap -o shakemap")
    yure.export("map", "csv", "exported.csv", bbox=BOX, min_intensity=3)
    yield "export()", {"exported.csv": Path("exported.csv").exists()}


def observations():
    yield from call("read_stations()", yure.read_stations("stations.csv", component="vector"))
    yield from call("validate()", yure.validate("fault.toml", "stations.csv", "ground.nc", periods=[1.0]))
    yield from command("validate fault.toml --stations stations.csv --ground ground.nc --periods 1.0 -o validation")
    yield from call("source_area()", yure.source_area("great.csv", "plate.csv", "ground.nc"))
    yield from command("source-area great.csv --plate plate.csv --ground ground.nc -o area")


def hazard():
    yield from call("hazard_maps()", yure.hazard_maps("seismicity.toml", "ground.nc", bbox=BOX))
    yield from call("hazard_curves()", yure.hazard_curves("seismicity.toml", "ground.nc"))
    yield from command(f"hazard seismicity.toml {SMALL} --return-periods 475 --sigma 0.2 -o hazard")
    yure.run_hazard("seismicity.toml", "ground.nc", output="hazard-map", bbox=BOX, formats=["nc"])
    yield from call("sample() of hazard", yure.sample("hazard-map", "points.csv").head(1))


def fitting():
    earthquakes = [("fault.toml", "stations.csv")] * 2
    pairs = "--earthquake fault.toml stations.csv " * 2 + "--ground ground.nc"
    yield from call("fit_attenuation()", yure.fit_attenuation("records.csv"))
    yield from call("fit_magnitude()", yure.fit_magnitude(records="records.csv"))
    yield from call("fit_classes()", yure.fit_classes(earthquakes, "ground.nc"))
    yield from call("fit_classes() of H/V", yure.fit_classes(hv="hv.csv", corrections="factors.toml"))
    yield from call("fit_sites()", yure.fit_sites(earthquakes, "ground.nc"))
    yield from command("fit attenuation records.csv --measure pga -o attenuation.toml")
    yield from command("fit magnitude --records records.csv --shape linear -o magnitude.toml")
    yield from command("fit classes --hv hv.csv --corrections factors.toml -o classes.toml")
    yield from command(f"fit sites {pairs} -o sites.toml")


def program():
    write_inputs()
    for part in (ground, shaking, assessment, observations, hazard, fitting):
        yield from part()
