"""The national map as a user would script it with hazardlib and rioxarray.  Arguments: GROUND.nc JOB.json DIR"""

import json
import sys
from pathlib import Path

import numpy as np
import rioxarray  # noqa: F401
import xarray as xr
from common import sites_at, surface_of
from openquake.hazardlib.contexts import simple_cmaker
from openquake.hazardlib.gsim.kanno_2006 import Kanno2006Shallow

ground = xr.open_dataset(sys.argv[1])
job, folder = json.loads(Path(sys.argv[2]).read_text()), Path(sys.argv[3])
unit = ground["site_unit"].values
down, across = np.nonzero(unit > 0)
sites = sites_at(ground.lon.values[across], ground.lat.values[down], ground["avs30"].values[down, across])
periods = job["periods"]

maker = simple_cmaker([Kanno2006Shallow()], [f"SA({period})" for period in periods] + ["PGA", "PGV"])
context = maker.new_ctx(len(sites))
context.mag, context.vs30, context.rrup = job["mw"], sites.vs30, surface_of(job["planes"]).get_min_distance(sites.mesh)
motion = np.exp(maker.get_mean_stds([context], split_by_mag=False)[0, 0])
motion[:-1] *= 980.665
# The spectra take the class factor in place of the AVS30 term that hazardlib has applied.
p, q = np.array(job["avs30_term"]).T[:, :, None]
motion[:-2] *= 10 ** (np.array(job["log_factors"])[:, unit[down, across].astype(int)] - p * np.log10(sites.vs30) - q)

grid = np.full((len(motion), *unit.shape), np.nan, np.float32)
grid[:, down, across] = motion
arrays = {
    "sa": (("period", "lat", "lon"), grid[:-2]),
    "pga": (("lat", "lon"), grid[-2]),
    "pgv": (("lat", "lon"), grid[-1]),
}
result = xr.Dataset(arrays, {"period": periods, "lat": ground.lat, "lon": ground.lon}).rio.write_crs(6668)
folder.mkdir(exist_ok=True)
for name in arrays:
    result[name].rio.set_spatial_dims("lon", "lat").rio.to_raster(
        folder / f"{name}.tif", tiled=True, compress="deflate"
    )
result.to_netcdf(folder / "shaking.nc", encoding={name: {"zlib": True, "complevel": 1} for name in arrays})
