"""The plot of what causes the hazard at each site."""

from pathlib import Path

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from yure.maps.metadata import Metadata
from yure.messages import said, translated
from yure.outputs import captions
from yure.outputs.pictures import canvas, lettering

_MOST_SITES, _LEAST_SHARE = 8, 0.005
_ROW_INCHES, _PANEL_INCHES, _HEAD_INCHES, _FOOT_INCHES = 0.24, 0.75, 1.2, 0.7


def _panel(axes: Axes, rows: pd.DataFrame, colours: dict[str, str], language: str | None) -> None:
    """Each group, with its leading faults below it in a paler bar."""
    order = {group: number for number, group in enumerate(rows["group"].unique())}
    rows = rows.sort_values("group", key=lambda groups: groups.map(order), kind="stable")
    labels = []
    for number, row in enumerate(rows.itertuples()):
        is_group = row.kind == "group"
        axes.barh(number, row.share, 0.8 if is_group else 0.55, color=colours[row.group], alpha=1 if is_group else 0.5)
        share = said(language, "share_of_hazard", share=f" {row.share:.0%}", size=row.magnitude, km=row.distance_km)
        axes.text(row.share, number, share, va="center", fontsize=8)
        name = translated(row.group if is_group else row.name, language)
        labels.append(name[:58] + ("…" if name[58:] else ""))
    axes.set(xlim=(0, 1.4), ylim=(len(rows) - 0.4, -0.6), xticks=[0, 0.25, 0.5, 0.75, 1])
    axes.set_yticks(range(len(rows)), labels, fontsize=8)
    axes.xaxis.set_major_formatter(PercentFormatter(1))
    for text, kind in zip(axes.get_yticklabels(), rows["kind"], strict=True):
        text.set(**lettering.text_style(text.get_text()) | {"color": "black" if kind == "group" else "#666666"})
    first = rows.iloc[0]
    code = "intensity_once_in" if first["measure"] == "intensity" else "level_once_in"
    title = said(language, code, years=first["return_period"], **first[["site", "measure", "level"]])
    axes.set_title(title, loc="left", fontsize=10).set(**lettering.text_style(title))


def write_causes_plot(
    path: Path, causes: pd.DataFrame, return_period: float, metadata: Metadata, language: str | None
) -> None:
    """For the first few sites, at one return period."""
    shown = causes[(causes["return_period"] == return_period) & (causes["share"] >= _LEAST_SHARE)]
    by_site = [rows for _, rows in shown.groupby("site", sort=False)][:_MOST_SITES]
    colours = {group: f"C{number}" for number, group in enumerate(causes["group"].unique())}
    height = (
        _HEAD_INCHES + _FOOT_INCHES + sum(_ROW_INCHES * len(rows) + _PANEL_INCHES for rows in by_site) - _PANEL_INCHES
    )
    figure, top = Figure(figsize=(10, height), dpi=120), height - _HEAD_INCHES
    for rows in by_site:
        inches = _ROW_INCHES * len(rows)
        _panel(figure.add_axes((0.38, (top - inches) / height, 0.59, inches / height)), rows, colours, language)
        top -= inches + _PANEL_INCHES
    title = said(language, "disaggregation_title", title=metadata.title)
    subtitle = captions.subtitle(metadata, language)
    credit = f"{captions.notice(metadata, language)} {captions.credit(metadata, language)}"
    lettering.caption(figure, 0.04, 1 - 0.4 / height, title, 90, fontsize=13, weight="bold")
    lettering.caption(figure, 0.04, 1 - 0.68 / height, subtitle, 150, fontsize=9)
    lettering.caption(figure, 0.04, 0.12 / height, credit, 190, fontsize=7, color="#444444")
    canvas.save(figure, path, metadata)
