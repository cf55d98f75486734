import json

import numpy as np
import pandas as pd
import pyrotd
import pytest

import yure
from helpers import write
from yure.files.inputs import one_file
from yure.files.text import read_text
from yure.readers.stations import knet, waveforms


def test_units_components_flags_and_classes_in_a_csv(tmp_path):
    text = (
        "Station,Longitude,Latitude,PGA (g),pgv "
        "[m/s],SA(1),震度,flag\n007,139,35,0.5,0.2,30,５弱,\nb,139,36,1,1,1,7,T\nc,139,37,,,,7,0\n"
    )
    frame = yure.read_stations(write(tmp_path / "s.csv", text, "cp932"))
    assert frame["station"].tolist() == ["007", "c"]
    assert frame.loc[0, ["pga", "pgv", "sa(1.0)"]].tolist() == pytest.approx([490.3325, 20, 30])
    assert (frame["intensity"].tolist(), frame["class_only"].all()) == ([4.75, 6.75], True)
    assert yure.read_stations(tmp_path / "s.csv", component="larger")["pga"][0] == pytest.approx(490.3325 / 1.1)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("lon,lat,pga (ft/s2)\n139,35,1", "not a unit"),
        ("lon,lat,pga\n35,139,1", "swapped"),
        ("lon,lat,intensity\n139,35,9.5", "not a JMA"),
        ("lon,lat,x\n139,35,1", "no column of shaking"),
    ],
)
def test_bad_station_tables(tmp_path, text, message):
    with pytest.raises(yure.InputError, match=message):
        yure.read_stations(write(tmp_path / "s.csv", text))


def test_a_stationlist_gives_the_geometric_mean_of_unflagged_horizontals(tmp_path):
    def channel(name, pga, flag):
        return {
            "name": name,
            "amplitudes": [
                {"name": "pga", "value": pga, "units": "%g", "flag": "0"},
                {"name": "pgv", "value": 9, "units": "cm/s", "flag": flag},
            ],
        }

    channels = [channel("HNE", 1, "0"), channel("HNN", 4, "Outlier"), channel("HNZ", 100, "0")]
    features = [
        {"geometry": {"coordinates": [139, 35]}, "properties": {"station_type": kind, "channels": channels}}
        for kind in ("seismic", "macroseismic")
    ]
    frame = yure.read_stations(write(tmp_path / "s.json", json.dumps({"features": features})))
    assert (len(frame), "pgv" in frame) == (1, False)
    assert frame.loc[0, ["pga", "pga_vertical"]].tolist() == pytest.approx([2 * 9.80665, 980.665])


def test_openquakes_csv_agrees_with_the_stationlist(data):
    listed, table = (
        yure.read_stations(data / "events/kumamoto-2016" / name).set_index("station")
        for name in ("stationlist.json", "Stations_USGS.csv")
    )
    assert len(table.index.intersection(listed.index)) > 340
    # This file has the larger PGA, but takes the other measures from that same channel, larger or not.
    for name, tolerance in {"pga": 0.01, "pgv": 0.04, "sa(1.0)": 0.04}.items():
        assert np.log10(table[name] / listed[name]).mean() == pytest.approx(0, abs=tolerance)


def test_a_bulletin_and_a_telegram_agree_with_independent_copies(data):
    bulletin = yure.read_stations(data / "jma/i2007.zip", event="2007-07-16T10:13")
    copy = pd.read_csv(data / "events/chuetsu-oki-2007/intensity.csv")
    assert bulletin["intensity"].tolist() == copy["intensity"].tolist()
    np.testing.assert_allclose(bulletin[["lon", "lat"]], copy[["lon", "lat"]], atol=0.017)  # a few moved by a minute
    assert bulletin["pga"][0] == pytest.approx(np.sqrt(503.7 * 613.2))
    with pytest.raises(yure.InputError, match="--event.*2007-07-16T10:13:22"):
        yure.read_stations(data / "jma/i2007.zip")
    telegram = yure.read_stations(data / "events/tohoku-2011/VXSE53.xml", station_table=data / "jma/code_p.dat")
    assert len(telegram) > 2300
    assert telegram.loc[0, ["lon", "lat", "intensity"]].tolist() == pytest.approx(
        [141 + 1 / 60, 38 + 44 / 60, 6.75]
    )  # its site in 2011


def test_a_sine_wave_by_hand():
    time = np.arange(12000) / 100
    wave = 100 * np.sin(2 * np.pi * time) * np.minimum(1, np.minimum(time, time[::-1]) / 20)
    assert abs(waveforms.oscillator(wave, 100, 1.0)).max() == pytest.approx(100 / (2 * 0.05), rel=0.005)
    assert abs(waveforms.velocity(wave, 100)).max() == pytest.approx(100 / (2 * np.pi), rel=0.005)
    # At 1 Hz JMA's filters come to 0.9964.
    assert waveforms.jma_intensity(np.array([wave, 0 * wave, 0 * wave]), 100) == pytest.approx(
        2 * np.log10(99.64) + 0.94, abs=0.002
    )


def test_real_records_against_their_headers_and_pyrotd(data):
    frame = yure.read_stations(data / "records", event="2011-03-11")
    parts = [read_text(one_file(data / f"records/TKYH121103111446.{end}")) for end in ("NS2", "EW2")]
    stated = [float(text.split("Max. Acc. (gal)")[1].split()[0]) for text in parts]
    assert frame["pga"][0] == pytest.approx(np.sqrt(np.prod(stated)), rel=1e-4)
    periods = np.array([0.1, 0.3, 1.0, 3.0])
    peer = [
        pyrotd.calc_spec_accels(
            0.01, knet.parse(text, "")[0].acceleration.astype(float), 1 / periods, max_freq_ratio=20
        ).spec_accel
        for text in parts
    ]
    np.testing.assert_allclose(
        frame.loc[0, [f"sa({period})" for period in periods]].astype(float), np.sqrt(np.prod(peer, axis=0)), rtol=0.02
    )
    assert len(yure.read_stations(data / "records/KYTH031211171713.tar.gz")) == 1  # the surface alone
    with pytest.raises(yure.InputError, match="Pick one with --event"):
        yure.read_stations(data / "records")
