"""Compare the maps of the manual's wrapped Zhao et al. (2006) with hazardlib's own calculation, distances included.

python own_model.py MANUAL_PAGE       It runs in a folder that holds japan.nc, and needs yure beside hazardlib.
"""

import json
import re
import sys
from pathlib import Path

import numpy as np
from common import sites_at, surface_of
from openquake.hazardlib.contexts import simple_cmaker
from openquake.hazardlib.geo import Point
from openquake.hazardlib.gsim import zhao_2006
from openquake.hazardlib.source.rupture import BaseRupture

import yure

GSIMS = {
    "crustal": (zhao_2006.ZhaoEtAl2006Asc(), 2, 7.0),
    "interface": (zhao_2006.ZhaoEtAl2006SInter(), 25, 8.0),
    "intraslab": (zhao_2006.ZhaoEtAl2006SSlab(), 60, 7.3),
}
PERIODS = [0.1, 0.3, 1.0, 3.0]


def by_hazardlib(gsim, source, cells):
    """The median in cm/s², and sigma and tau in log10, each with a row for each period and then PGA."""
    maker = simple_cmaker([gsim], [*(f"SA({period})" for period in PERIODS), "PGA"])
    rupture = BaseRupture(source.magnitude, 90, "*", Point(*source.hypocentre), surface_of(source.planes))
    rupture.rup_id, rupture.occurrence_rate = 0, 1
    (context,) = maker.get_ctxs([rupture], sites_at(cells.lon.values, cells.lat.values, cells.avs30.values))
    order = [list(maker.imtls).index(name) for name in (*(f"SA({period})" for period in PERIODS), "PGA")]
    mean, sigma, tau, _ = maker.get_mean_stds([context], split_by_mag=False)[:, 0, order]
    return np.exp(mean) * 980.665, sigma / np.log(10), tau / np.log(10)


example = {}
exec(re.findall(r"(?s)```python\n(.*?)```", Path(sys.argv[1]).read_text(encoding="utf-8"))[1], example)
for kind, (gsim, top_depth, mw) in GSIMS.items():
    plane = {"centre": (139.8, 35.7), "strike": 30, "dip": 40, "length": 50, "width": 20, "top_depth": top_depth}
    source = yure.Source.from_planes(plane, depth=top_depth + 8, mw=mw, type=kind)
    options = {"site_model": "avs30", "periods": PERIODS, "layers": "sigma", "bbox": (139, 35, 141, 37)}
    shaking = yure.shake(source, "japan.nc", model=example["Zhao2006"](), **options).compute()
    cells = shaking.stack(cell=("lat", "lon")).dropna("cell")
    median, sigma, tau = by_hazardlib(gsim, source, cells)
    error = abs(np.vstack([cells.sa, cells.pga]) / median - 1).max()
    assert error < 0.02, error  # hazardlib's planes are flat, on a sphere
    np.testing.assert_allclose(np.vstack([cells.sigma_sa, cells.sigma_pga]), sigma, rtol=1e-6)
    np.testing.assert_allclose(list(json.loads(shaking.between_event_sigma_log10).values()), tau[:, 0], atol=1e-4)
    print(f"Zhao et al. (2006), {kind}: within {error:.2%} of hazardlib in {len(cells.cell):,} cells")
