"""Time an inbox of old reports and a running watch, for docs/performance.md.

python benchmarks/speed_reports.py DATA
"""

import json
import shutil
import statistics
import subprocess
import time
from datetime import datetime, timedelta

from shared import WORK
from timing import GROUND, YURE, once, row, run, side_by_side, start, table


def old_reports(data, count):
    """The command for an inbox of so many copies of a real telegram, an hour apart, once it has mapped them all."""
    inbox, maps = WORK / f"inbox{count}", WORK / f"maps{count}"
    inbox.mkdir(exist_ok=True)
    text = (data / "jma/telegrams/20210217190220_0_VXSE53_010000.xml").read_text("utf-8")
    for number in range(count):
        when = datetime(2021, 2, 18, 3, 58) - timedelta(hours=number)
        moved = text.replace("2021-02-18T03:58", f"{when:%Y-%m-%dT%H:%M}").replace("202102180358", f"{when:%Y%m%d%H%M}")
        (inbox / f"{number}.xml").write_text(moved, "utf-8")
    small = ["--bbox", "137.2,35,137.4,35.2", "--periods", "1", "--formats", "nc", "--no-stations"]
    once(command := [*YURE, "run", inbox, "--ground", GROUND, "-o", maps, *small])
    return command


def watch_and_run(data, rounds=5):
    """From the moment that Noto's report is in the inbox, to the line that says that it is mapped."""
    (report,) = [
        each
        for each in json.loads((data / "events/noto-2024/p2pquake.json").read_text("utf-8"))
        if each["earthquake"]["hypocenter"]["magnitude"] == 7.6
    ]
    inbox, maps, saved = WORK / "watched", WORK / "watched-maps", WORK / "noto.json"
    for folder in (inbox, maps):
        shutil.rmtree(folder, ignore_errors=True)
    inbox.mkdir()
    tables, by_watch, by_run = ["--station-table", data / "jma"], [], []
    command = [*YURE, "watch", "--inbox", inbox, "--ground", GROUND, "-o", maps, *tables]
    with subprocess.Popen(command, stdout=subprocess.PIPE, encoding="utf-8") as watch:
        next(line for line in watch.stdout if " watching " in line)
        for day in range(1, rounds + 1):
            saved.write_text(json.dumps(report).replace("2024/01/01", f"2024/01/{day:02d}"))
            by_run.append(once(run(saved, *tables, formats=None)))
            began = time.perf_counter()
            saved.rename(inbox / f"{day}.json")
            next(line for line in watch.stdout if " mapped " in line)
            by_watch.append(time.perf_counter() - began)
        watch.terminate()
    return statistics.median(by_watch), (statistics.median(s for s, _ in by_run), max(gb for _, gb in by_run))


def main():
    data = start()
    waited, whole = watch_and_run(data)
    few, many = side_by_side(old_reports(data, 200), old_reports(data, 2000), rounds=3)
    rows = [
        row("`yure run`, Noto's report to every format", whole),
        ["A running `yure watch`, the same", f"{waited:.2f} s", "", f"{waited / whole[0]:.2f} × `yure run`"],
        row("`yure run`, nothing new among 200 reports", few),
        row("the same among 2,000", many, f"{many[0] / few[0]:.1f} × 200"),
    ]
    table("reports", rows)


if __name__ == "__main__":
    main()
