"""Made-up reports in the layouts of JMA and P2PQuake, for stations on the test ground."""

import bulletins
from helpers import write

STATIONS = {"1000001": (139.6, 35.85), "1000002": (139.7, 35.9), "1000003": (139.5, 36.0), "1000004": (139.8, 36.1)}
NAMES = [f"町{code}" for code in STATIONS]


def inbox(folder):
    """A folder with the station table in it."""
    folder.mkdir(exist_ok=True)
    write(folder / "code_p.dat", bulletins.station_table(STATIONS), "cp932")
    return folder


def telegram(
    path, classes=("6-", "5+", "5-", "5-"), *, minute=10, issued=20, at="+35.8+139.6-20000/", size="6.8", **head
):
    """`head` may set the status, the title, the kind of issue (`info`) and the `event` ID."""
    head = {
        "status": "通常",
        "title": "震源・震度に関する情報",
        "info": "発表",
        "event": f"2030010116{minute}00",
    } | head
    stations = "".join(
        f"<IntensityStation><Name>{name}＊</Name><Int>{grade}</Int></IntensityStation>"
        for name, grade in zip(NAMES, classes, strict=False)
    )
    earthquake = (
        f"<Earthquake><OriginTime>2030-01-01T16:{minute}:00+09:00</OriginTime><Hypocenter><Area><Name>埼玉県南部</Name>"
        + "".join(f"<eb:Coordinate>{each}</eb:Coordinate>" for each in at.split())
        + f'</Area></Hypocenter><eb:Magnitude type="Mj" description="Ｍ{size}">{"NaN" if "超" in size else size}'
        + "</eb:Magnitude></Earthquake>"
    )
    return write(
        path,
        '<Report xmlns="http://xml.kishou.go.jp/jmaxml1/" xmlns:eb="http://xml.kishou.go.jp/jmaxml1/elementBasis1/">'
        f"<Control><Title>{head['title']}</Title><DateTime>2030-01-01T07:{issued}:00Z</DateTime>"
        f"<Status>{head['status']}</Status></Control>"
        f"<Head><EventID>{head['event']}</EventID><InfoType>{head['info']}</InfoType></Head>"
        f"<Body>{earthquake if at else ''}{stations}</Body></Report>",
    )


def relayed(scales=(55, 50, 45, 45), *, minute=10, issued=20, size=6.8, lon=139.6, kind="DetailScale"):
    """One entry of P2PQuake's list."""
    hypocentre = {"depth": 20, "latitude": 35.8, "longitude": lon, "magnitude": size, "name": "埼玉県南部"}
    return {
        "code": 551,
        "earthquake": {"hypocenter": hypocentre, "time": f"2030/01/01 16:{minute}:00"},
        "issue": {"time": f"2030/01/01 16:{issued}:00", "type": kind},
        "points": [{"addr": name, "isArea": False, "scale": s} for name, s in zip(NAMES, scales, strict=False)],
    }
