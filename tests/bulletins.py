"""Made-up JMA bulletins, written out from JMA's description of the format."""

import math

import numpy as np

from helpers import write

BASIN, QUIET = (139.5, 36.25), (140.5, 36.25)  # the ground at the first adds 0.6, within 25 km
LIVELY, USUAL = (140.0, 36.55), (140.0, 35.6)  # earthquakes at the first are 0.5 stronger


def km(a, b):
    return np.hypot((a[0] - b[0]) * 90, (a[1] - b[1]) * 111)


def law(mj, hypocentral_km):
    """Nothing like the model's base equation."""
    return 1.3 * mj - 2.6 * np.log10(hypocentral_km) - 0.004 * hypocentral_km + 0.3


def angle(degrees):
    hundredths = round(degrees * 6000)
    return f"{hundredths // 6000:3d}{hundredths % 6000:04d}"


def hypocentre_line(time, lon, lat, depth, magnitudes, kind="A"):
    """`time` is YYYYMMDDhhmm, and `magnitudes` is such as "73D70W"."""
    return f"{kind}{time}0000 005{angle(lat)} 014 {angle(lon)} 020{round(depth * 100):5d}084{magnitudes:<6}511"


def station_line(code, intensity, pga):
    """As JMA lists it: rounded to two decimals, and then cut to one."""
    tenths, gal = math.floor(round(intensity * 100) / 10), f"{round(pga * 10):05d}"
    return f"{code} 010000000 4 {tenths:02d} 00000 {gal} N{gal} E{gal} Z{gal}"


def station_table(positions):
    """code_p.dat, for positions on whole minutes of arc."""

    def minutes(degrees):
        return f"{round(degrees * 60) // 60}{round(degrees * 60) % 60:02d}"

    return "".join(
        f"{code}\t町{code}\t{minutes(lat)}\t{minutes(lon)}\t199604011200\t\n" for code, (lon, lat) in positions.items()
    )


def write_year(folder):
    """A year's bulletin with its station table, in which the answers above are planted."""
    rng = np.random.default_rng(0)
    places = np.round(rng.uniform((139.05, 35.4), (140.95, 36.6), (150, 2)) * 60) / 60
    stations = {f"{3000000 + number}": tuple(place) for number, place in enumerate(places)}
    lines = []
    for number in range(120):
        focus, mj = rng.uniform((139.1, 35.4), (140.9, 36.6)), round(rng.uniform(4.5, 6.5), 1)
        time = f"2030{number // 28 + 1:02d}{number % 28 + 1:02d}1200"
        lines.append(hypocentre_line(time, *focus, 20, f"{mj * 10:.0f}D{mj * 10 - 4:.0f}W"))
        level = 0.5 * (km(focus, LIVELY) < 40) + rng.normal(0, 0.15)
        for name, place in stations.items():
            value = law(mj, np.hypot(km(focus, place), 20)) + level + 0.6 * (km(place, BASIN) < 25) + rng.normal(0, 0.3)
            if value >= 0.495:
                lines.append(station_line(name, value, 10 ** (value / 2 - 0.2)))
    write(folder / "code_p.dat", station_table(stations), "cp932")
    return write(folder / "i2030.dat", "\r\n".join(lines) + "\r\n", "cp932")
