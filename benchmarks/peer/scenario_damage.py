"""Run OpenQuake's scenario damage calculator on a folder's sites.csv and gmfs.csv, with a building at each site.

It prints, as JSON, the PGA that it imported and each building's chance of collapse. Its curve has a median of 0.5 g and
a sigma of 0.6 in natural logs.
"""

import json
import os
import sys
from pathlib import Path

import numpy as np
import pandas as pd

folder = Path(sys.argv[1]).absolute()
os.environ |= {"OQ_DISTRIBUTE": "no", "OQ_DATADIR": str(folder / "oqdata"), "HOME": str(folder)}
(folder / "oqdata").mkdir(exist_ok=True)
NRML = '<?xml version="1.0" encoding="UTF-8"?><nrml xmlns="http://openquake.org/xmlns/nrml/0.5">{}</nrml>'

sites = pd.read_csv(folder / "sites.csv")
assets = sites[["lon", "lat"]].assign(id=[f"a{n}" for n in sites["site_id"]], number=1, taxonomy="w", structural=1)
assets.to_csv(folder / "assets.csv", index=False)
mean = 0.5 * np.exp(0.6**2 / 2)
(folder / "exposure.xml").write_text(
    NRML.format(
        '<exposureModel id="e" category="buildings" taxonomySource="own"><description>e</description><conversions>'
        '<costTypes><costType name="structural" type="aggregated" unit="JPY"/></costTypes></conversions>'
        "<assets>assets.csv</assets></exposureModel>"
    )
)
(folder / "fragility.xml").write_text(
    NRML.format(
        '<fragilityModel id="f" assetCategory="buildings" lossCategory="structural"><description>f</description>'
        '<limitStates>collapse</limitStates><fragilityFunction id="w" format="continuous" shape="logncdf">'
        f'<imls imt="PGA" minIML="0.0001" maxIML="50"/><params ls="collapse" mean="{mean}" '
        f'stddev="{mean * np.sqrt(np.expm1(0.6**2))}"/></fragilityFunction></fragilityModel>'
    )
)
(folder / "job.ini").write_text(
    "[general]\ndescription = fields\ncalculation_mode = scenario_damage\nsites_csv = sites.csv\ngmfs_csv = gmfs.csv\n"
    "exposure_file = exposure.xml\nstructural_fragility_file = fragility.xml\n"
)

from openquake.calculators.base import run_calc  # noqa: E402 (it reads the settings above when it is imported)
from openquake.server.dbserver import ensure_on  # noqa: E402

ensure_on()
store = run_calc(str(folder / "job.ini")).datastore
fields = store.read_df("gmf_data")
order = np.argsort([int(name[1:]) for name in store["assetcol"].array["id"]])
damages = store["damages-rlzs"][:]
collapsed = damages[next(name for name in damages.dtype.names if name.endswith("collapse"))].ravel()[order]
pga = fields.pivot(index="eid", columns="sid", values=next(name for name in fields if name in ("PGA", "gmv_0")))
print(json.dumps({"pga": pga.to_numpy().tolist(), "collapsed": collapsed.tolist()}))
