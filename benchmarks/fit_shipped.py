"""Rebuild the file of the newest shipped regional model.

python benchmarks/fit_shipped.py DATA
"""

from shared import data_folder, national_ground, publish

import yure
from yure.models.regional import shipped

# The earthquakes of the bulletins that have a fault model, by their time in Japan.
RUPTURES = {
    "1997-06-25T18:50": "faults/fsp/s1997YAMAGU01IDEx.fsp",
    "1998-09-03T16:58": "faults/fsp/s1998IWATEJ01NAKA.fsp",
    "2000-10-06T13:30": "faults/fsp/s2000TOTTOR01SEMM.fsp",
    "2001-03-24T15:27": "faults/fsp/s2001GEIYOJ01SEKI.fsp",
    "2003-07-26T07:13": "faults/fsp/s2003MIYAGI01MIUR.fsp",
    "2003-09-26T04:50": "faults/fsp/s2003TOKACH01KOKE.fsp",
    "2004-10-23T17:56": "faults/fsp/s2004NIIGAT01ASAN.fsp",
    "2005-03-20T10:53": "faults/fsp/s2005FUKUOK01ASAN.fsp",
    "2005-04-20T06:11": "faults/fsp/s2005FUKUOK02ASAN.fsp",
    "2007-03-25T09:41": "faults/fsp/s2007NOTOHA01ASAN.fsp",
    "2007-07-16T10:13": "faults/fsp/s2007NIIGAT01CIRE.fsp",
    "2008-06-14T08:43": "faults/fsp/s2008IWATEx01ASAN.fsp",
    "2016-04-14T21:26": "faults/fsp/s2016KUMAMO01ASAN.fsp",
    "2016-04-16T01:25": "events/kumamoto-2016/rupture.json",
    "2019-06-18T22:22": "events/yamagata-2019/rupture.json",
}
# The earthquakes with recorded spectra: their fault, and their stations.
SPECTRA = {
    "Kobe 1995": ("events/kobe-1995/rupture.json", "events/kobe-1995/stationlist.json"),
    "Tokachi-oki 2003": ("faults/fsp/s2003TOKACH01KOKE.fsp", "events/tokachi-oki-2003/spectra.csv"),
    "Tohoku 2011": ("events/tohoku-2011/rupture.json", "events/tohoku-2011/spectra.csv"),
    "Kumamoto 2016": ("events/kumamoto-2016/rupture.json", "events/kumamoto-2016/stationlist.json"),
    "Yamagata 2019": ("events/yamagata-2019/rupture.json", "events/yamagata-2019/stationlist.json"),
}


def bulletins(data):
    """Each file, by its year. The table of 2022 to 2024 goes by its first."""
    found = {int(path.stem[1:]): path for path in sorted((data / "jma").glob("i[0-9][0-9][0-9][0-9].zip"))}
    return found | {2022: data / "jma/records_2022_2024.csv.gz"}


def ruptures(data, years):
    return [(time, yure.read_source(data / path)) for time, path in RUPTURES.items() if int(time[:4]) in years]


def fit(data, ground, years, output):
    return yure.fit_regional(
        [bulletins(data)[year] for year in years],
        ground,
        output,
        positions=data / "jma/positions.csv",
        ruptures=ruptures(data, years),
        earthquakes=[(data / source, data / stations) for source, stations in SPECTRA.values()],
    )


def main():
    data = data_folder()
    tables = fit(data, national_ground(data), list(bulletins(data)), shipped.FILES[shipped.NEWEST])
    print(tables["held_out"].round(3).to_string())
    rows = [
        [row.left_out, row.records, f"{row.bias:+.2f}", f"{row.rms:.2f}", f"{row.stated_sigma:.2f}"]
        for row in tables["held_out"].tail(3).itertuples()
    ]
    publish("accuracy.md", "shipped", ["", "Records", "Bias", "RMS error", "Sigma"], rows)


if __name__ == "__main__":
    main()
