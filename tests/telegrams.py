"""Made-up reports in the layouts of JMA and P2PQuake, for stations on the test ground."""

import json
from dataclasses import dataclass
from datetime import datetime, timedelta, timezone
from xml.sax.saxutils import escape

import bulletins
from helpers import opened, write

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


JST = timezone(timedelta(hours=9))
TITLES = {
    51: "震度速報",
    52: "震源に関する情報",
    53: "震源・震度に関する情報",
    61: "顕著な地震の震源要素更新のお知らせ",
}
SCALES = {"1": 10, "2": 20, "3": 30, "4": 40, "5-": 45, "5+": 50, "6-": 55, "6+": 60, "7": 70}


@dataclass(frozen=True)
class Issued:
    """One report of JMA's, to be saved as its telegram or as P2PQuake's relay.

    The earthquake is detected `second` seconds after 16:00, three seconds after it began.
    """

    kind: int = 53
    second: int = 620
    after: int = 240  # seconds from then to the issue
    size: float = 6.8
    lon: float = 139.6
    classes: tuple = ("6-", "5+", "5-", "5-")
    place: str = "埼玉県南部"
    cancels: bool = False

    def _at(self, offset=0):
        return datetime(2030, 1, 1, 16, tzinfo=JST) + timedelta(seconds=self.second + offset)

    @property
    def id(self):
        return f"{self._at():%Y%m%d%H%M%S}"

    @property
    def name(self):
        return f"{self._at(self.after):%Y%m%d%H%M%S}_{self.second}_VXSE{self.kind}_010000.xml"

    @property
    def xml(self):
        origin, arrival = (self._at(offset).replace(second=0).isoformat() for offset in (-3, 0))
        issued = self._at(self.after).isoformat()
        stations = "".join(
            f"<IntensityStation><Name>{name}</Name><Int>{grade}</Int></IntensityStation>"
            for name, grade in zip(NAMES * (self.kind == 53), self.classes, strict=False)
        )
        felt = f"<Intensity><Observation><MaxInt>{self.classes[0]}</MaxInt>{stations}</Observation></Intensity>"
        earthquake = (
            f"<Earthquake><OriginTime>{origin}</OriginTime><ArrivalTime>{arrival}</ArrivalTime><Hypocenter><Area>"
            f"<Name>{escape(self.place)}</Name><Coordinate>+35.8+{self.lon}-20000/</Coordinate></Area></Hypocenter>"
            f'<Magnitude type="Mj">{self.size}</Magnitude></Earthquake>'
        )
        body = earthquake * (self.kind != 51) + felt * (self.kind in (51, 53))
        return (
            f"<Report><Control><Title>{TITLES[self.kind]}</Title><DateTime>{issued}</DateTime></Control><Head>"
            f"<TargetDateTime>{arrival if self.kind == 51 else issued}</TargetDateTime><EventID>{self.id}</EventID>"
            f"<InfoType>{'取消' if self.cancels else '発表'}</InfoType></Head>"
            f"<Body>{body * (not self.cancels)}</Body></Report>"
        )

    @property
    def relay(self):
        entry = relayed([SCALES[grade] for grade in self.classes if self.kind == 53], size=self.size, lon=self.lon)
        if self.kind == 51:
            entry["earthquake"]["hypocenter"] = {"latitude": -200, "longitude": -200}
        entry["earthquake"]["time"] = f"{self._at():%Y/%m/%d %H:%M:00}"
        entry["earthquake"]["maxScale"] = -1 if self.kind == 52 else SCALES[self.classes[0]]
        entry["issue"]["time"] = f"{self._at(self.after):%Y/%m/%d %H:%M:%S}"
        return json.dumps(entry)

    def save(self, folder, *, as_relay=False):
        return write(folder / (self.name + ".json" * as_relay), self.relay if as_relay else self.xml)


def maps_in(folder):
    """Each map's magnitude, by the name of its folder."""
    return {path.parent.name: opened(path).magnitude for path in folder.glob("*/shaking.nc")}
