"""A program that uses what the second release added: commit 0635881, which also calls itself 0.1.0."""

from pathlib import Path

import bulletins
import telegrams
import yure
from helpers import write
from releases.promise import call, command

BUILDINGS = """structure,year,count,lon,lat
wood,1970,12,139.56,35.79
RC,1995,3,140.005,35.81
wood,,1,139.56,35.79
mixed,1970,1,139.56,35.79
wood,1970,1,141,35.81
wood,1970,1,0,0
"""


def reports():
    inbox = telegrams.inbox(Path("inbox"))
    report = telegrams.telegram(inbox / "first.xml", ["6-", "震度５弱以上未入電"])
    telegrams.telegram(inbox / "after.xml", ["3"] * 2, minute=18, issued=25, size="5.0")
    yield from call("read_stations() of a report", yure.read_stations(report))
    yield "read_source() of a report", {"time": type(yure.read_source(report).time).__name__}
    yield from command("run inbox/first.xml --ground ground.nc --periods 1.0 --formats nc -o reported")
    quick = {"output": "followed", "periods": [1.0], "formats": "nc"}
    yield from call("run() of an inbox", yure.run(inbox, "ground.nc", **quick))
    telegrams.telegram(inbox / "cancelled.xml", [], minute=18, issued=55, at="", info="取消")
    yield from call("run() after a cancellation", yure.run(inbox, "ground.nc", **quick))


def risk():
    write(Path("buildings.csv"), BUILDINGS)
    yield from call("simulate()", yure.simulate("map", 2, seed=1, measures="pga,sa(1.0),intensity"))
    yield from command("simulate map --realizations 2 --seed 1 -o simulated")
    yield from call("damage()", yure.damage("map", "buildings.csv"))
    yield from call("damage() with assumptions", yure.damage("map", "buildings.csv", structure="wood", year=1990))
    yield from call("damage() by zone", yure.damage("map", "buildings.csv", zones="towns.geojson", realizations=20))
    yield from command("damage map buildings.csv -o damage.csv")
    yield from command("damage map buildings.csv --zones towns.geojson -o damage.gpkg")
    yield from call("zones() with ranges", yure.zones("map", "towns.geojson", exposure="people.csv", realizations=20))


def program():
    yield from reports()
    yield from risk()
    cut = yure.shake("fault.toml", "ground.nc", bbox=(139.55, 35.7, 139.7, 35.9), mj=7, nonlinear=True)
    yield from call("zones() of a cut map", yure.zones(cut, "towns.geojson"))
    yield from call("sample() of a cut map", yure.sample(cut, "points.csv"))
    # The default is now a newer model, as the changelog says. That of this release can still be named.
    named = yure.shake("fault.toml", "ground.nc", intensity_model="yure2026")
    yield "shake()", {"intensity_model": named.attrs["intensity_model"]}
    yield from command("export map --to geotiff --crs plane-9 -o projected")
    write(Path("sites.csv"), "lon,lat\n139.61,35.81\n")
    yield from command("export map --to openquake --sites sites.csv --realizations 2 -o openquake")
    yield from command("qgis-plugin -o plugin.zip")
    Path("bulletins").mkdir()
    year = bulletins.write_year(Path("bulletins"))
    yield from call("fit_regional()", yure.fit_regional(year, "ground.nc"))
    yield from command("fit regional bulletins/i2030.dat --ground ground.nc -o regional.npz")
