import numpy as np
import pytest
import rasterio
import xarray as xr
from pyproj import Transformer

import yure
from helpers import SOUTH, WEST, at, centre, opened, square


@pytest.fixture(scope="module", params=["lazy", "file"])
def shaking(request, results, ground, scenario):
    return yure.shake(scenario, ground, periods=[0.3, 1]) if request.param == "lazy" else opened(results)


def test_clip_reproject_and_to_raster(shaking, tmp_path):
    clipped = shaking.rio.clip([square(50, 40, 3, 4)], 6668)
    assert int((clipped.site_unit > 0).sum()) == 12
    assert clipped.rio.reproject(6677).pga.rio.crs.to_epsg() == 6677
    clipped.sel(period=1.0).drop_vars("site_unit").rio.to_raster(tmp_path / "all.tif")
    clipped.pga.rio.to_raster(tmp_path / "pga.tif")
    with rasterio.open(tmp_path / "pga.tif") as raster:
        assert raster.bounds == pytest.approx(square(50, 40, 3, 4).bounds)
    yure.write(clipped, tmp_path / "out", formats="nc")
    xr.testing.assert_allclose(opened(tmp_path / "out").pga, clipped.pga)


@pytest.mark.parametrize("keep_attrs", [True, False])
def test_the_crs_survives_arithmetic(shaking, keep_attrs):
    with xr.set_options(keep_attrs=keep_attrs):
        assert (shaking.pga / 980.665).rio.crs.to_epsg() == 6668
        assert shaking.intensity.where(shaking.intensity > 5).rio.crs.to_epsg() == 6668
    assert "crs" in shaking.coords


def test_geotiffs_in_a_plane_rectangular_zone(results, tmp_path):
    yure.export(results, "geotiff", tmp_path, crs="plane-9", bbox=(139.3, 35.4, 140.7, 36))
    places = [centre(SOUTH + row, WEST + col) for row, col in ((50, 40), (60, 71), (15, 130))]  # the last is sea
    with rasterio.open(tmp_path / "pga.tif") as raster:
        assert (raster.crs.to_epsg(), raster.res) == (6677, (500, 500))
        found = list(raster.sample(Transformer.from_crs(6668, 6677, always_xy=True).itransform(places)))
    np.testing.assert_array_equal(np.ravel(found), [at(opened(results), *place).pga for place in places])
    with pytest.raises(yure.InputError, match="--crs is for --to geotiff"):
        yure.export(results, "csv", tmp_path / "m.csv", crs="plane-9")


def test_every_pixel_has_the_cell_at_its_centre(results, tmp_path):
    yure.export(results, "geotiff", tmp_path, crs=6677)
    pixels = xr.load_dataarray(tmp_path / "pga.tif", engine="rasterio").squeeze().to_series().dropna()
    y, x = (pixels.index.get_level_values(name) for name in "yx")
    lon, lat = map(xr.DataArray, Transformer.from_crs(6677, 6668, always_xy=True).transform(x.values, y.values))
    np.testing.assert_array_equal(pixels, opened(results).pga.sel(lon=lon, lat=lat, method="nearest"))


def test_a_path_may_start_at_home(shaking, tmp_path, monkeypatch):
    monkeypatch.setenv("HOME", str(tmp_path))
    monkeypatch.setenv("USERPROFILE", str(tmp_path))  # on Windows
    monkeypatch.chdir(tmp_path)
    yure.write(shaking, "~/maps", formats="nc")
    assert (tmp_path / "maps/shaking.nc").exists()
