"""Measure the ratios between horizontal components, and rewrite pipeline/yure/models/components.csv.

python benchmarks/component_ratios.py DATA
"""

import json
import sys
from pathlib import Path

import numpy as np

from yure.files.text import read_text
from yure.readers.station_files import station_files
from yure.readers.stations import knet

HEADER = """\
# Mean ratios to the geometric mean of the two horizontals, from benchmarks/component_ratios.py.
# larger: {pairs} unflagged pairs of channels in the ShakeMap lists of Kumamoto 2016, Tohoku 2011 and Yamagata 2019.
# vector: larger, times the ratio of vector to larger in {records} K-NET and KiK-net surface records of NIED, with the
# spectra pooled over periods within a factor of two.
measure,larger,vector
"""
MEASURES = {"pga": "pga", "pgv": "pgv", 0.3: "sa(0.3)", 1.0: "sa(1.0)", 3.0: "sa(3.0)"}


def larger_over_mean(data, name):
    logs = []
    for event in ("kumamoto-2016", "tohoku-2011", "yamagata-2019"):
        for feature in json.loads((data / "events" / event / "stationlist.json").read_text())["features"]:
            channels = [c for c in feature["properties"]["channels"] if c["name"] in ("H1", "H2", "E", "N")]
            pair = [a["value"] for c in channels for a in c["amplitudes"] if a["name"] == name and a["flag"] == "0"]
            if len(pair) == 2 and min(pair) > 0:
                logs.append(abs(np.log(pair[0] / pair[1])) / 2)
    return np.exp(np.mean(logs)), len(logs)


def main(data):
    records = [each for file in station_files(data / "records") for each in knet.parse(read_text(file), file)]
    peaks = [dict(knet.horizontal_peaks(parts)) for parts in knet.by_station(records)]
    rows, counts = "", []
    for measure, name in MEASURES.items():
        larger, count = larger_over_mean(data, name)
        alike = (
            [measure]
            if isinstance(measure, str)
            else [m for m in peaks[0] if not isinstance(m, str) and 0.5 <= m / measure <= 2]
        )
        vector = np.exp(np.mean([np.log(each[m]["vector"] / each[m]["larger"]) for each in peaks for m in alike]))
        rows += f"{measure},{larger:.3f},{larger * vector:.3f}\n"
        counts.append(count)
    table = Path(__file__).parents[1] / "pipeline/yure/models/components.csv"
    table.write_text(HEADER.format(pairs=f"{min(counts):,} or more", records=len(peaks)) + rows)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
