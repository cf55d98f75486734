"""Made-up inputs round Tokyo, under the names that the manual's commands give them."""

import io
import json
import shutil
import zipfile
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
import xarray as xr

import bulletins
import telegrams
import yure
from helpers import SOUTH, WEST, centre, code, write
from yure.ground import cache

WRITERS = {}  # by the name of a file or folder, the function that writes it at a path

ROWS, COLS = range(SOUTH + 20, SOUTH + 100), range(WEST - 4, WEST + 92)  # 35.5 to 36.2°N, 138.95 to 140.15°E
STRIPES = ["1p,775.5", "9,300", "13,160", "15,190", "17,195"]
KASHIWA = (139.93, 35.82, 140.03, 35.92)
FAULT_CODES = ["F01482C"]
HYPOCENTRE = (139.6, 35.8, 20)


def writes(*names):
    def register(writer):
        WRITERS.update(dict.fromkeys(names, writer))
        return writer

    return register


def _zipped(path, files):
    path.parent.mkdir(parents=True, exist_ok=True)
    with zipfile.ZipFile(path, "w") as archive:
        for name, text in files.items():
            archive.writestr(name, text)


def _table(path, frame):
    frame.to_excel(path, index=False) if path.suffix == ".xlsx" else frame.to_csv(path, index=False)


def _layer(path, shapes, **columns):
    gpd.GeoDataFrame(columns, geometry=shapes, crs=6668).to_file(path)


def _mesh(rows=ROWS, cols=COLS, quarters=("",)):
    cells = (f"{code(row, col)}{part},{STRIPES[col // 4 % 5]}\n" for row in rows for col in cols for part in quarters)
    return "mesh,class,avs30\n" + "".join(cells)


def _places(count):
    rng = np.random.default_rng(0)
    lon, lat = centre(rng.choice(ROWS, count), rng.choice(COLS, count))
    return pd.DataFrame({"lon": lon, "lat": lat})


def _inhabited():
    return [code(SOUTH + row, WEST + col) for row in (40, 64) for col in (60, 76)]


def _jshis():
    faults = "".join(f"{name},-7.1,1,{name}\n1,139.903,35.797,139.9,35.8,3,40,18,20,45\n" for name in FAULT_CODES)
    chances = "".join(f"{name},POI,3000,-,0,0.01,0.02,{name}\n" for name in FAULT_CODES)
    return {
        "P-Y2017-PRM-SHP_TYPE1_LND_A98F_EN.csv": f"#\nLND_A98F,{len(FAULT_CODES)}\n{faults}",
        "P-Y2017-PRM-ACT_AVR_LND_A98F_EN.csv": f"#\n# CODE,PROC,AVRACT,NEWACT,ALPHA,P_T30,P_T50,NAME\n{chances}",
    }


def fill_cache():
    """What `yure setup` leaves in YURE_CACHE, with one city, and a ground of 250 m only there."""
    first = {name: next(iter(cache.addresses(name))) for name in ("mesh", "rivers", "stations", "places", "faults")}
    mesh_zip(first["mesh"])
    _zipped(first["rivers"], {"rivers.geojson": _rivers().to_json()})
    _zipped(first["stations"], {"code_p.dat": bulletins.station_table(telegrams.STATIONS).encode("cp932")})
    _zipped(first["faults"], _jshis())
    census = "KEY_CODE,T001100001\n" + "".join(f"{cell},100\n" for cell in _inhabited())
    _zipped(cache.sheet_file("population", 5339), {"tblT001100S5339.txt": census})

    names = {"N03_001": "千葉県", "N03_003": None, "N03_004": "柏市", "N03_007": "12217"}
    topology = {
        "transform": {"scale": [KASHIWA[2] - KASHIWA[0], KASHIWA[3] - KASHIWA[1]], "translate": KASHIWA[:2]},
        "arcs": [[[0, 0], [1, 0], [0, 1], [-1, 0], [0, -1]]],
        "objects": {"N03": {"geometries": [{"type": "Polygon", "arcs": [[0]], "properties": names}]}},
    }
    first["places"].parent.mkdir()
    write(first["places"], json.dumps(topology))

    cache.folder("ground").mkdir()
    yure.build_ground(output=cache.ground_file("1km"))
    quarters = [f"{half}{quarter}" for half in "1234" for quarter in "1234"]
    city = _mesh(range(SOUTH + 56, SOUTH + 72), range(WEST + 72, WEST + 84), quarters)
    yure.build_ground(pd.read_csv(io.StringIO(city)), cache.ground_file("250m"), resolution="250m")


@writes("mesh.zip")
def mesh_zip(path):
    _zipped(path, {"mesh.csv": _mesh()})


def _rivers():
    return gpd.GeoDataFrame(geometry=[shapely.LineString([(139.2, 36.1), (139.9, 35.6)])], crs=4326)


@writes("rivers.geojson")
def rivers(path):
    write(path, _rivers().to_json())


@writes("japan.nc")
def ground(path):
    shutil.copy(cache.ground_file("1km"), path)


@writes("japan250.nc")
def fine_ground(path):
    shutil.copy(cache.ground_file("250m"), path)


@writes("out")
def results(path):
    yure.run("tokyo", output=path, formats="nc", periods=[0.3, 1.0, 3.0])


@writes("faults.gpkg")
def traces(path):
    _layer(path, [shapely.LineString([(139.6, 35.6), (139.7, 35.9)])], name=["上町断層"])


@writes("rupture.json")
def rupture(path):
    lon, lat, depth = HYPOCENTRE
    about = {"mag": 6.8, "lon": lon, "lat": lat, "depth": depth}
    feature = {"type": "Feature", "geometry": {"type": "Point", "coordinates": HYPOCENTRE}}
    write(path, json.dumps({"type": "FeatureCollection", "metadata": about, "features": [feature]}))


@writes("stationlist.json")
def station_list(path):
    def feature(number, lon, lat):
        pgv = 500 / np.hypot(bulletins.km((lon, lat), HYPOCENTRE), 20) * (0.8 + number % 5 / 10)
        peaks = [{"name": "pgv", "value": pgv, "units": "cm/s"}, {"name": "pga", "value": pgv, "units": "%g"}]
        channels = [{"name": name, "amplitudes": [peak | {"flag": "0"} for peak in peaks]} for name in ("HNE", "HNN")]
        about = {"code": f"S{number}", "station_type": "seismic", "channels": channels}
        return {"geometry": {"type": "Point", "coordinates": [lon, lat]}, "properties": about}

    features = [feature(*row) for row in _places(40).itertuples()]
    write(path, json.dumps({"type": "FeatureCollection", "features": features}))


@writes("VXSE53.xml")
def telegram(path):
    telegrams.telegram(path)


@writes("p2pquake.json")
def relayed_reports(path):
    write(path, json.dumps([telegrams.relayed()]).replace("2030/", "2024/"))


@writes("inbox")
def inbox(path):
    path.mkdir()
    telegram(path / "VXSE53.xml")


@writes("reports.csv")
def strong_intensities(path):
    _table(path, _places(60).assign(intensity=6.0))


@writes("kur_slab2_dep_02.24.18.grd")
def plate(path):
    axes = {"y": np.linspace(35.6, 36, 9), "x": np.linspace(139.4, 139.8, 9)}
    xr.Dataset({"z": (("y", "x"), np.full((9, 9), -30.0))}, axes).to_netcdf(path, engine="scipy")


@writes("municipalities.shp", "municipalities.geojson")
def polygons(path):
    _layer(path, [shapely.box(*KASHIWA), shapely.box(139.6, 35.6, 139.9, 35.8)], name=["A", "B"])


@writes("population.csv", "population.csv.gz")
def people(path):
    _table(path, pd.DataFrame({"MESH_ID": _inhabited(), "PTN_2015": 100}))


@writes("buildings.csv", "buildings.xlsx", "assets.csv")
def buildings(path):
    _table(path, _places(3).assign(id=[1, 2, 3], 構造="木造", 建築年=1970))


@writes("sites.csv")
def sites(path):
    """It serves as sites for hazard curves, and as a list of H/V curves."""
    hertz = np.geomspace(0.2, 20, 101)
    ratio = 1 + 5 * np.exp(-(np.log(hertz) ** 2))
    np.savetxt(path.with_name("0.hv"), np.c_[hertz, ratio], delimiter="\t", header="GEOPSY output\nFrequency\tAverage")
    write(path, "name,lon,lat,file,unit\n" + "A,139.767,35.681,0.hv,13b\n" * 3)


@writes("jma")
def bulletin_folder(path):
    path.mkdir()
    year = bulletins.write_year(path)
    _zipped(path / "i2030.zip", {year.name: year.read_bytes()})
    year.unlink()


@writes("P-Y2017-PRM-SHP_TYPE1_LND_A98F_EN.csv")
def jshis_faults(path):
    write(path, _jshis()[path.name])


def write_input(name):
    """Write it in the working folder, if it is one of these and is not there."""
    if name in WRITERS and not Path(name).exists():
        WRITERS[name](Path(name))
