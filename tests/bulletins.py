"""Made-up JMA bulletins, written out from JMA's description of the format."""

import math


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
