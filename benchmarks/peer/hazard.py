"""OpenQuake's classical calculation.  Arguments: JOB.json RESULT.json"""

import json
import sys
import time
from pathlib import Path

import numpy as np
from common import sites_at, surface_of
from openquake.hazardlib.calc.filters import IntegrationDistance, SourceFilter
from openquake.hazardlib.calc.hazard_curve import calc_hazard_curves
from openquake.hazardlib.geo import NodalPlane, Point
from openquake.hazardlib.gsim.kanno_2006 import Kanno2006Deep, Kanno2006Shallow
from openquake.hazardlib.mfd import ArbitraryMFD, TruncatedGRMFD
from openquake.hazardlib.pmf import PMF
from openquake.hazardlib.scalerel import PointMSR
from openquake.hazardlib.source import CharacteristicFaultSource, PointSource
from openquake.hazardlib.source.point import grid_point_sources
from openquake.hazardlib.source_group import SourceGroup
from openquake.hazardlib.tom import PoissonTOM

job, year = json.loads(Path(sys.argv[1]).read_text()), PoissonTOM(1.0)
GSIMS = {"Active Shallow Crust": Kanno2006Shallow(), "Subduction IntraSlab": Kanno2006Deep()}
SHALLOW, DEEP = GSIMS


def sources():
    found = []
    for fault in job["faults"]:
        mfd = ArbitraryMFD([fault["mw"]], [fault["rate"]])
        found.append(
            CharacteristicFaultSource(str(len(found)), "", SHALLOW, mfd, year, surface_of(fault["planes"]), 90)
        )
    for zone in job["zones"]:
        mfd = TruncatedGRMFD(5.5, zone["max_magnitude"], 0.1, zone["a"] - np.log10(len(zone["points"])), zone["b"])
        region, planes = DEEP if zone["depth"] > 30 else SHALLOW, PMF([(1, NodalPlane(0, 90, 0))])
        for lon, lat in zone["points"]:
            where = (0, 100, Point(lon, lat), planes, PMF([(1, zone["depth"])]))
            found.append(PointSource(str(len(found)), "", region, mfd, 1, PointMSR(), 1, year, *where))
    return on_a_grid(found, job["ps_grid_spacing"]) if "ps_grid_spacing" in job else found


def on_a_grid(found, km):
    """The engine's optional shortcut, which merges the point sources in each square for the sites far from them."""
    groups = [SourceGroup(region, [each for each in found if each.tectonic_region_type == region]) for region in GSIMS]
    for number, group in enumerate(groups):
        for source in group:
            source.grp_id, source.sampling = number, getattr(source, "sampling", None)
        group.sources = grid_point_sources(group.sources, km)
    return groups


def curves(count):
    sites = sites_at(job["lon"][:count], job["lat"][:count], job["avs30"][:count])
    levels = {name: np.array(job["levels"]) / 980.665 for name in ("PGA", "SA(0.3)", "SA(1.0)")}
    reach = SourceFilter(sites, IntegrationDistance.new(str(job["max_distance"])))
    # Its other shortcut, pointsource_distance, is on: hazardlib takes the engine's default of 100 km from its config.
    return calc_hazard_curves(sources(), reach, levels, GSIMS, truncation_level=3, investigation_time=1)


curves(1)  # so that compiling is not timed
start = time.perf_counter()
found = curves(None)
seconds = time.perf_counter() - start
rates = {name.lower(): (-np.log1p(-found[name][: job["kept"]].astype(float))).tolist() for name in found.dtype.names}
Path(sys.argv[2]).write_text(json.dumps({"seconds": seconds, "rates": rates}))
