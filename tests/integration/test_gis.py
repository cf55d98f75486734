"""The files, as other programs see them."""

import json
import shutil
import subprocess
import sysconfig
from pathlib import Path

import numpy as np
import pytest
import rasterio
from PIL import Image
from rio_cogeo.cogeo import cog_validate

import yure
from helpers import SCENARIO, at, in_qgis, opened, write
from yure.outputs.gis import geotiff

NAME = '<b>"断層" & $x^{$</b></script>'
PLACES = [(138.6001, 37.3501), (139.7671, 35.6812), (141.3501, 43.0601), (127.6801, 26.2101), (137.0, 38.5)]
BOX = (138, 37, 139.4, 38)


@pytest.fixture(scope="module")
def national(tmp_path_factory):
    folder = tmp_path_factory.mktemp("national")
    text = SCENARIO.replace('"Test"', json.dumps(NAME)).replace("139.6, 35.8", "138.6, 37.4")
    yure.run(write(folder / "s.toml", text), demo=True, output=folder / "made", periods=[0.3, 1], layers=["all"])
    return Path(shutil.move(folder / "made", folder / "移動 moved"))


def probe(tmp_path, project, rasters=()):
    request = {
        "project": str(project),
        "rasters": list(rasters),
        "places": PLACES,
        "box": BOX,
        "picture": str(tmp_path / "qgis.png"),
    }
    answer = in_qgis(Path(__file__).with_name("qgis_probe.py"), request=request)
    assert (answer["opened"], answer["crs"]) == (True, "EPSG:6668")
    assert all(layer["valid"] and layer["renderer"] for layer in answer["layers"].values())
    return answer


def test_qgis_reads_what_xarray_reads(national, ground, tmp_path):
    dataset = opened(national)
    variables = [name for name in dataset.data_vars if name != "crs"]
    sources = [
        source for name in variables for source in (f"{national}/{name}.tif", f'NETCDF:"{national}/shaking.nc":{name}')
    ]
    answer = probe(tmp_path, national / "shaking.qgs", [*sources, f'NETCDF:"{ground}":site_unit'])
    assert NAME in answer["title"]
    assert answer["layout"] == [*["Label"] * 4, "Legend", "Map", "Page", "ScaleBar"]
    assert answer["ticked"] == ["cities", "prefecture borders", "rupture", "intensity", "no data"]
    assert {Path(layer["source"]).name for name, layer in answer["layers"].items() if "GSI" not in name} == {
        "rupture.geojson",
        "shaking_cities.geojson",
        "shaking_borders.geojson",
        "shaking_land.geojson",
        *(f"{name}.tif" for name in variables),
    }
    for name, raster in zip(np.repeat(variables, 2), answer["rasters"], strict=False):
        assert raster["crs"] == "EPSG:6668"
        edges = np.array(raster["bounds"]) * [80, 120, 80, 120]
        np.testing.assert_allclose(edges, edges.round(), atol=1e-7, rtol=0)
        np.testing.assert_array_equal(np.squeeze(raster["values"]), at(dataset[name], *np.transpose(PLACES)))
        assert raster["renderer"] in ("singlebandpseudocolor", "paletted") or "NETCDF" in raster["source"]
    assert np.isfinite(answer["rasters"][0]["values"]).sum() >= 6
    assert answer["rasters"][-1]["bounds"] == pytest.approx([139, 35 + 1 / 3, 141, 36 + 2 / 3])

    picture = Image.open(tmp_path / "qgis.png").convert("RGB")
    colours = {
        3: (0, 65, 255),
        4: (250, 230, 150),
        4.75: (255, 230, 0),
        5.25: (255, 153, 0),
        5.75: (255, 40, 0),
    }  # JMA's
    shown = dataset.intensity.sel(lon=slice(138.7, 139.3), lat=slice(37.9, 37.1)).to_series()
    for level, colour in list(colours.items())[1:]:
        lat, lon = abs(shown - level).idxmin()
        assert picture.getpixel((int((lon - 138) / 1.4 * picture.width), int((38 - lat) * picture.height))) == colour


def test_qgis_opens_the_hazard_and_source_area_projects(data, japan, tmp_path):
    yure.run_hazard("example", japan, output=tmp_path, bbox=BOX, formats=["qgis"])
    assert "sa 475 years, T = 1 s" in probe(tmp_path, tmp_path / "hazard.qgs")["layers"]
    yure.source_area(data / "events/tohoku-2011/intensity.csv", data / "plates", japan, tmp_path)
    assert probe(tmp_path, tmp_path / "source_area.qgs")["layers"]["ratio"]["renderer"] == "graduatedSymbol"


def test_every_geotiff_is_a_valid_cog_with_its_metadata(national):
    dataset = opened(national)
    for path in national.glob("*.tif"):
        assert cog_validate(path, strict=True, quiet=True) == (True, [], [])
        with rasterio.open(path) as raster:
            np.testing.assert_array_equal(
                raster.read(masked=True).astype("f4").filled(np.nan).squeeze(), dataset[path.stem]
            )
            assert (raster.crs.to_epsg(), raster.tags()["source"]) == (6668, NAME)
            assert "synthetic ground" in raster.tags()["ground"]
    with rasterio.open(national / "sa.tif") as raster, rasterio.open(national / "sa.tif", overview_level=0) as overview:
        assert (raster.descriptions, raster.units) == (("sa T = 0.3 s", "sa T = 1 s"), ("cm s-2",) * 2)
        middles = raster.read(2)[2::4, 2::4]
        np.testing.assert_array_equal(overview.read(2)[: len(middles), : middles.shape[1]], middles)
    assert "synthetic ground" in Image.open(national / "map.png").info["Title"]


def test_bigtiff_and_a_map_of_one_cell(ground, scenario, results, tmp_path, monkeypatch):
    monkeypatch.setattr(geotiff, "_CLASSIC_LIMIT", 0)
    yure.run(scenario, ground, output=tmp_path, bbox=(139.5, 36, 139.51, 36.008))
    assert (tmp_path / "sa.tif").read_bytes()[2] == 43
    with rasterio.open(tmp_path / "sa.tif") as raster:
        np.testing.assert_array_equal(raster.read().ravel(), at(opened(results).sa, 139.505, 36.004))
    np.testing.assert_array_equal(opened(tmp_path).sa.values.ravel(), at(opened(results).sa, 139.505, 36.004))


def test_every_kind_of_netcdf_passes_the_cf_checker(national, ground, scenario, tmp_path):
    yure.run_hazard("example", ground, output=tmp_path, formats=["nc"], bbox=(139, 36, 139.2, 36.2))
    yure.run([scenario, "tokyo"], ground, output=tmp_path, formats=["nc"])
    files = [national / "shaking.nc", ground, tmp_path / "hazard.nc", tmp_path / "envelope/shaking.nc"]
    checked = subprocess.run(
        [Path(sysconfig.get_path("scripts"), "compliance-checker"), "-t", "cf:1.8", "-c", "strict", *files],
        capture_output=True,
        text=True,
    )
    assert checked.stdout.count("All tests passed") == 4, checked.stdout


def test_the_project_measures_on_the_ellipsoid(results):
    """Without one, QGIS takes a degree as 111.3 km both ways, and an area here as a quarter too large."""
    from xml.etree import ElementTree

    assert ElementTree.parse(results / "shaking.qgs").findtext("properties/Measure/Ellipsoid") == "EPSG:7019"
