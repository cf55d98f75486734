"""What the OpenQuake scripts share. They run in .venv-peer."""

import numpy as np
from openquake.hazardlib.geo import MultiSurface, PlanarSurface, Point
from openquake.hazardlib.site import SiteCollection


def sites_at(lon, lat, vs30):
    sites = SiteCollection.from_points(np.asarray(lon), np.asarray(lat), req_site_params={"vs30"})
    sites.array["vs30"] = vs30
    return sites


def surface_of(planes):
    surfaces = [PlanarSurface.from_corner_points(*(Point(*corner) for corner in plane)) for plane in planes]
    return surfaces[0] if len(surfaces) == 1 else MultiSurface(surfaces)
