"""JMA's intensity telegrams (VXSE53): a class a station."""

import re
from collections import defaultdict
from xml.etree.ElementTree import Element

import pandas as pd

from yure import jma
from yure.errors import InputError
from yure.files.text import plain
from yure.observations.readers.jma_stations import Entry, name_key


def parse(root: Element, entries: list[Entry], where: object, notes: list[str]) -> pd.DataFrame:
    """A telegram's codes are not those of code_p.dat, so stations are found by name, as they stood on that day."""
    status, kind = root.findtext("Control/Status", "通常"), root.findtext("Head/InfoType", "")
    if status != "通常" or kind == "取消":
        notes.append(f"{where} is marked {status} {kind}: a drill, a test or a cancellation")
    when = (
        re.sub(r"\D", "", root.findtext(".//OriginTime") or root.findtext(".//ReportDateTime") or "")[:12] or "9" * 12
    )
    by_name = defaultdict(list)
    for entry in entries:
        by_name[name_key(entry.name)].append(entry)
    middles = dict(zip(jma.CLASSES, jma.MIDDLES, strict=True))
    rows, listed = [], list(root.iter("IntensityStation"))
    if not listed:
        raise InputError(f"{where}: lists no <IntensityStation>. It must be a JMA telegram of the kind VXSE53.")
    for station in listed:
        name, grade = station.findtext("Name", ""), jma.class_name(plain(station.findtext("Int", "")))
        if (sites := by_name.get(name_key(name))) and grade in middles:
            entry = max(sites, key=lambda site: (site.opened <= when <= (site.closed or "9" * 12), site.opened))
            rows.append((name, entry.lon, entry.lat, middles[grade], True))
    if missing := len(listed) - len(rows):
        notes.append(
            f"{missing} of {len(listed)} stations of {where} have no class or are not in the station table, "
            "and are left out"
        )
    return pd.DataFrame(rows, columns=["station", "lon", "lat", "intensity", "class_only"])
