"""Compare the Cabinet Office's curves with the homes that were lost in two earthquakes, for docs/accuracy.md.

python benchmarks/real_damage.py DATA

The maps are from each earthquake's fault and stations. No register of buildings is open, so GEM's counts of homes by
prefecture are shared out by population, and those of 1980 or earlier are taken as built in 1975.
"""

import pandas as pd
from shared import WORK, data_folder, publish

import yure

KINDS = {
    "wood_to_1980_or_unknown": ("wood", 1975),
    "wood_1981_on": ("wood", 1990),
    "non_wood_to_1980_or_unknown": ("non_wood", 1975),
    "non_wood_1981_on": ("non_wood", 1990),
}
# The scenario, the bulletin and the time in it, and the homes that collapsed and that were half destroyed or worse.
EARTHQUAKES = {
    "Kumamoto 2016": ("kumamoto-2016", "i2016.zip", "2016-04-16T01:25", 8_697, 42_734),
    "Chuetsu-oki 2007": ("chuetsu-oki-2007", "i2007.zip", "2007-07-16T10:13", 1_331, None),
}


def homes(data):
    """Each prefecture's homes of each kind, shared among its 1 km cells by population."""
    people = pd.read_csv(data / "admin/pop_1km_mesh1000h30.csv.gz", usecols=["MESH_ID", "SHICODE", "PTN_2015"])
    prefecture = people["SHICODE"] // 1000
    share = people["PTN_2015"] / people.groupby(prefecture)["PTN_2015"].transform("sum")
    counts = pd.read_csv(data / "admin/houses_by_prefecture.csv", index_col="ID_1")
    return pd.concat(
        pd.DataFrame(
            {
                "mesh": people["MESH_ID"],
                "structure": structure,
                "year": year,
                "count": share * prefecture.map(counts[kind]),
            }
        )
        for kind, (structure, year) in KINDS.items()
    )


def main():
    data, rows = data_folder(), []
    buildings = homes(data)
    for name, (scenario, bulletin, time, *observed) in EARTHQUAKES.items():
        options = {"stations": data / "jma" / bulletin, "event": time, "periods": [], "max_distance": 150}
        totals = yure.damage(yure.shake(scenario, WORK / "japan.nc", **options), buildings).attrs["damage"]
        rows.append([name])
        for state, real in zip(("total_collapse", "half_or_worse"), observed, strict=True):
            expected = totals[f"expected_{state}"]
            rows[-1] += [f"{round(expected, -2):,.0f}", f"{real:,} ({expected / real:.1f} times)" if real else ""]
    publish(
        "accuracy.md", "damage", ["", "Collapsed, predicted", "Observed", "Half or worse, predicted", "Observed"], rows
    )


if __name__ == "__main__":
    main()
