"""Measure how yure2027's residuals are correlated, and score the simulated ranges, for docs/accuracy.md.

python benchmarks/ranges.py DATA        It needs the model that set_aside.py fits.

The realisations are from the hypocentre and Mj. The correlation is measured on 2004 and 2008 to score 2021 to 2024, and
the other way round.
"""

from dataclasses import replace

import numpy as np
import set_aside
from scipy import optimize
from shared import WORK, data_folder, publish
from with_stations import prediction

from yure import jma
from yure.conditioning.residuals import on_ground, residuals
from yure.fields.simulator import Simulator
from yure.grid import geodesy
from yure.shaking.scenario_map import shaking_map
from yure.workflows.map_inputs import open_ground

REALIZATIONS, LEAST_STATIONS = 400, 10
BINS_KM = np.array([0.5, 2.5, 4, 6, 9, 14, 20, 30, 45, 70, 100, 150])
LEVELS = {"4": jma.EDGES[3], "5-lower": jma.EDGES[4]}


def variogram(each, stations):
    """Sums for each bin of distance: of half the squared differences, in units of the variance within an event."""
    places = stations.at_cell_centres()
    found = residuals(each, places)
    within = each.sigma_at(places.sites, found.rrup)[-1] ** 2 - each.tau()["intensity"] ** 2
    scored = (found.rrup <= set_aside.REACH_KM) & (2 * found.predicted[-1] >= set_aside.LEAST_PREDICTED)
    z, xyz = (found.values[-1] / np.sqrt(within))[scored], geodesy.to_xyz(places.lon, places.lat)[scored]
    one, other = np.triu_indices(len(z), 1)
    km = np.linalg.norm(xyz[one] - xyz[other], axis=1)
    sums = [np.histogram(km, BINS_KM, weights=each)[0] for each in ((z[one] - z[other]) ** 2 / 2, km, None)]
    return np.array(sums) / max(len(z), 1)


def fitted(variograms):
    """The share and the range of share × exp(-km / range)."""
    halves, km, pairs = sum(variograms)
    found = np.maximum(1 - halves / pairs, 0)
    return optimize.curve_fit(lambda km, share, reach: share * np.exp(-km / reach), km / pairs, found, (0.5, 30))[0]


def counts(each, stations, ground, layers, correlation, seed):
    """For each level, the real number of stations that reach it, and the 5th and 95th percentiles of the simulated.

    Last is the chance that the real one ranks between those, when ties are broken at random.
    """
    cells, cell_of = np.unique(stations.cell, return_inverse=True)
    median = shaking_map(ground.subset(cells), each, {}, layers=frozenset(layers))
    median.metadata = replace(median.metadata, spatial_correlation={"intensity": correlation})
    median.cells.values = median.compute(median.cells)
    (fields,) = Simulator(median, seed).draw(median.cells, ["intensity"], range(REALIZATIONS))
    real = stations.frame["intensity"].to_numpy() + jma.CUT_OFF
    rows = []
    for level in LEVELS.values():
        count, simulated = np.sum(real >= level), (fields[cell_of] >= level).sum(axis=0)
        ranks = np.linspace(np.sum(simulated < count), np.sum(simulated <= count), 101) / REALIZATIONS
        rows.append([count, *np.percentile(simulated, [5, 95]), np.mean((ranks >= 0.05) & (ranks <= 0.95))])
    return rows


def main():
    ground = open_ground(WORK / "japan.nc", False)[0]
    ground.metadata = replace(ground.metadata, yure_land=None)
    halves = {True: [], False: []}
    for event, frame in set_aside.earthquakes(data_folder()):
        if len(frame) >= LEAST_STATIONS:
            halves[event.time < "2010"].append((prediction(event), on_ground(frame, ground.cells)))
    variograms = {early: [variogram(*pair) for pair in pairs] for early, pairs in halves.items()}
    print("LEARNED, in models/correlation.py:", fitted(variograms[True] + variograms[False]).round(2))
    rows = []
    for name, layers in (("The default map", []), ("With `--layers sigma`", ["sigma"])):
        found = []
        for early, pairs in halves.items():
            correlation = list(fitted(variograms[not early]))
            found += [counts(*pair, ground, layers, correlation, seed) for seed, pair in enumerate(pairs)]
        for level, (real, low, high, ranked) in zip(LEVELS, np.transpose(found, (1, 2, 0)), strict=True):
            shares = ((low <= real) & (real <= high), real < low, real > high, ranked)
            rows.append([name, f"{level} or more", len(real), *(f"{np.mean(share):.0%}" for share in shares)])
    header = ["", "Stations at", "Earthquakes", "Inside the range", "Below", "Above", "Inside, with ties broken"]
    publish("accuracy.md", "ranges", header, rows)


if __name__ == "__main__":
    main()
