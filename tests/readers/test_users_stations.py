"""Station tables and records as users have them."""

import io
import json
import tarfile

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest

import yure
from helpers import workbook, write

TABLE = pd.DataFrame({"station": ["柏崎", "長岡"], "lon": [139.5, 139.8], "lat": [35.6, 35.9], "pga": [1020.5, 250.2]})


def read(tmp_path, text, **options):
    return yure.read_stations(write(tmp_path / "s.csv", text), **options)


@pytest.mark.parametrize(
    ("frame", "options", "column", "expected"),
    [
        (TABLE, {"component": "larger"}, "pga", [1020.5 / 1.1, 250.2 / 1.1]),
        (TABLE.assign(pga=[1, 0.5]).rename(columns={"pga": "pga (g)"}), {}, "pga", [980.665, 490.3325]),
        (TABLE.assign(flag=[1, 0]), {}, "pga", [250.2]),
        (TABLE.assign(intensity=[6, 4]), {}, "class_only", [True, True]),
        (TABLE.assign(intensity="6強"), {}, "intensity", [6.25, 6.25]),
    ],
)
def test_a_dataframe_is_read_as_its_file_is(tmp_path, frame, options, column, expected):
    frame.to_csv(tmp_path / "s.csv", index=False)
    layer = gpd.GeoDataFrame(
        frame.drop(columns=["lon", "lat"]), geometry=gpd.points_from_xy(frame.lon, frame.lat), crs=6668
    )
    layer.to_crs(6677).to_file(tmp_path / "s.gpkg")
    from_file = yure.read_stations(tmp_path / "s.csv", **options)
    assert from_file[column].tolist() == pytest.approx(expected)
    for given in (frame, layer, tmp_path / "s.gpkg", from_file):
        found = yure.read_stations(given, **options)
        pd.testing.assert_frame_equal(found.drop(columns="geometry"), from_file.drop(columns="geometry"))


def test_a_blank_intensity_is_taken_from_the_class(tmp_path):
    found = read(tmp_path, "lon,lat,震度,計測震度\n139,35,5強,5.2\n139,36,6弱,\n")
    assert (found["intensity"].tolist(), found["class_only"].tolist()) == ([5.2, 5.75], [False, True])


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        ("lon,lat,pgv,最大加速度(南北),SI値\n139,35,1,2,3\n", "最大加速度.南北., SI値 may be shaking"),
        ("lon,lat,pgv\n139,35,1\n,,2\n", "1 stations have no usable position .line 3"),
        ("id,lon,lat,pgv\na,139,35,1\na,139,35,1\n", "1 rows repeat"),
        ("lon,lat,pgv,status,snap_km,site_unit\n139,35,1,inside,0,9\n", "is from `yure sample`"),
    ],
)
def test_what_is_not_used_is_named(tmp_path, text, warning):
    with pytest.warns(yure.YureWarning, match=warning):
        assert read(tmp_path, text).drop(columns=["station", "class_only", "geometry"]).to_numpy().tolist() == [
            [139, 35, 1]
        ]


@pytest.mark.parametrize(
    ("name", "meant"), [("sa_0_3", 0.3), ("SA0p3", 0.3), ("psa10", 1.0), ("sa(10)", 10.0), ("sa3", 3.0)]
)
def test_a_period_that_is_certain(tmp_path, name, meant):
    assert f"sa({meant})" in read(tmp_path, f"lon,lat,{name}\n139,35,1\n")


@pytest.mark.parametrize(
    ("name", "values", "seconds"),
    [
        ("time", ["30", "95"], [30, 95]),
        ("time", ["144659", "144701"], [0, 2]),
        ("時刻", ["14:47", "14:49"], [0, 120]),
        ("time", ["23:59:50", "00:00:10"], [0, 20]),
        ("time (min)", ["1", "2"], [60, 120]),
    ],
)
def test_a_time_that_is_certain(tmp_path, name, values, seconds):
    assert (
        read(tmp_path, f"lon,lat,pga,{name}\n" + "".join(f"139,35,1,{value}\n" for value in values))["time"].tolist()
        == seconds
    )


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("lon,lat,sa03\n139,35,1\n", "period of sa03 is unclear"),
        ("lon,lat,SA_10\n139,35,1\n", "period of SA_10 is unclear"),
        ("lon,lat,pga,time\n139,35,1,01:20\n", "time of day or the time since"),
        ("lon,lat,pga,time\n139,35,1,39279.426\n", "a date that a spreadsheet"),
        ("lon,lat,pga,time\n139,35,1,1447\n", "time of day or the time since"),
        ("lon,lat,pga,time\n139,35,1,2016-04-14 21:26\n139,35,2,2016-04-16 01:25\n", "one earthquake"),
        ("lon,lat,pga (g),pga (gal)\n139,35,1,100\n", "differs from another column"),
        ("震央緯度,震央経度,pga\n35,139,1\n", "--lon-field"),
    ],
)
def test_what_could_mean_two_things_is_refused(tmp_path, text, message):
    with pytest.raises(yure.InputError, match=message):
        read(tmp_path, text)


def test_sheets_of_two_earthquakes_are_not_mixed(tmp_path):
    sheets = {name: [["lon", "lat", "pga"], [139, 35, pga]] for name, pga in (("前震", 100), ("本震", 300))}
    with pytest.raises(yure.InputError, match="--layer"):
        yure.read_stations(workbook(tmp_path / "s.xlsx", **sheets))
    assert yure.read_stations(tmp_path / "s.xlsx", layer="本震")["pga"].tolist() == [300]


@pytest.mark.parametrize(
    "channels",
    [
        {"E": 10, "N": 10, "V": -2},
        {"HNE": 10, "HNN": 10, "HN3": -2},
        {"HNE": 10, "HNN": 10, "HN3": 2},
        {"HN2": 10, "HN3": 10, "HN1": -2},
        {"NS1": 2, "EW1": 2, "NS2": 10, "EW2": 10, "UD1": 1, "UD2": 4},
    ],
)
def test_only_the_horizontals_at_the_surface_count(tmp_path, channels):
    """A negative value stands for a flagged one."""
    listed = [
        {"name": name, "amplitudes": [{"name": "pga", "value": abs(value), "flag": "UnknownOrientation" * (value < 0)}]}
        for name, value in channels.items()
    ]
    feature = {"geometry": {"coordinates": [139, 36]}, "properties": {"channels": listed}}
    found = yure.read_stations(write(tmp_path / "s.json", json.dumps({"features": [feature]})))
    assert found["pga"].tolist() == pytest.approx([98.0665])


def tarred(files, mode):
    buffer = io.BytesIO()
    with tarfile.open(fileobj=buffer, mode=mode) as archive:
        for name, data in files.items():
            entry = tarfile.TarInfo(name)
            entry.size = len(data)
            archive.addfile(entry, io.BytesIO(data))
    return buffer.getvalue()


def test_knets_csv_in_a_tar_of_tars(tmp_path):
    head = (
        "#K-NET CSV\n#Event\n#OriginTime,Latitude,Longitude,Depth(km),Magnitude\n"
        "#2030/01/01 16:10:00,35.6,139.7,20,7.3\n"
        "#Station\n#Code,Latitude,Longitude,Height(m)\n#XYZ001,35.68,139.76,5\n#Record\n#SamplingFrequency(Hz)\n#100\n"
        "#DurationTime(s)\n#4\n#Offset\n#N-S(gal),E-W(gal),U-D(gal)\n#7,0,0\n"
        "#Time,RelativeTime(s),N-S(gal),E-W(gal),U-D(gal)\n"
    )
    wave = np.sin(2 * np.pi * np.arange(400) / 100)
    text = head + "".join(
        f"2030/01/01 16:10:20,{n / 100},{7 + 200 * a:.3f},{50 * a:.3f},{30 * a:.3f}\n" for n, a in enumerate(wave)
    )
    (tmp_path / "all.tar").write_bytes(tarred({"e.knt.tar.gz": tarred({"XYZ001.csv": text.encode()}, "w:gz")}, "w"))
    found = yure.read_stations(tmp_path / "all.tar").loc[0, ["station", "lon", "lat", "pga", "pga_vertical"]]
    assert found.tolist() == ["XYZ001", 139.76, 35.68, pytest.approx(100, rel=1e-4), pytest.approx(30, rel=1e-4)]


@pytest.mark.parametrize(
    ("first", "second"),
    [
        ("2011-03-11 14:46:50", "2011-03-11 14:47:50"),
        ("2011-03-11T05:46:50Z", "2011/3/11 午後2:47:50"),
        ("2011-03-11T14:46:50+09:00", "14:47:50"),
        ("23:59:30", "00:00:30"),
    ],
)
def test_clock_times_count_from_the_first_report_in_any_file(tmp_path, first, second):
    header = "station,lon,lat,震度,time\n"
    files = [
        write(tmp_path / "a.csv", f"{header}A,139.7,35.7,4,{first}"),
        write(tmp_path / "b.csv", f"{header}B,139.8,35.7,4,{second}"),
    ]
    assert yure.read_stations(files)["time"].tolist() == [0, 60]


def test_a_unit_outside_the_header_is_read_or_refused(tmp_path):
    assert read(tmp_path, "station,lon,lat,pga\n,,,m/s2\nA,139.7,35.7,1.5")["pga"].tolist() == [150]
    with pytest.raises(yure.InputError, match="unit m/s2 outside its header"):
        read(tmp_path, "lon,lat,pga,単位\n139.7,35.7,3.0,m/s2")
    with pytest.raises(yure.InputError, match="not a unit"):
        read(tmp_path, "station,lon,lat,pga\n,deg,deg,furlongs\nA,139.7,35.7,1.5")
