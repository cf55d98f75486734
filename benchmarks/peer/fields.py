"""Correlated fields of PGA at some sites by hazardlib, with the model of Jayaram and Baker (2009).

python fields.py SITES.npy REALISATIONS
"""

import sys

import numpy as np
from common import sites_at
from openquake.hazardlib.correlation import JB2009CorrelationModel
from openquake.hazardlib.imt import PGA

lon, lat, avs30 = np.load(sys.argv[1])
residuals = np.random.default_rng(0).normal(size=(len(lon), int(sys.argv[2])))
model = JB2009CorrelationModel(vs30_clustering=False)
print(model.apply_correlation(sites_at(lon, lat, avs30), PGA(), residuals).std())
