"""The plot of hazard curves and uniform hazard spectra."""

from pathlib import Path

import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, NullFormatter

from yure.maps.metadata import Metadata
from yure.messages import said, translated
from yure.outputs import captions
from yure.outputs.pictures import canvas, lettering

_MOST_SITES = 10
_DASHES = ("-", "--", ":", "-.")


def write_hazard_plot(
    path: Path, curves: pd.DataFrame, spectra: pd.DataFrame, metadata: Metadata, language: str | None
) -> None:
    names = list(curves["site"].unique())[:_MOST_SITES]
    measure = "pga" if (curves["measure"] == "pga").any() else curves["measure"].iloc[0]
    spectra, return_periods = spectra.dropna(subset="period"), sorted(spectra["return_period"].unique(), reverse=True)
    figure = Figure(figsize=(11, 5.2), dpi=130)
    panels = figure.subplots(
        1,
        1 + (not spectra.empty),
        squeeze=False,
        gridspec_kw={"top": 0.82, "bottom": 0.15, "left": 0.08, "right": 0.97},
    )[0]
    handles = []
    for number, name in enumerate(names):
        curve = curves[(curves["site"] == name) & (curves["measure"] == measure) & (curves["annual_rate"] > 1e-7)]
        handles += panels[0].plot(curve["level"], curve["annual_rate"], color=f"C{number}")
        for order, years in enumerate(return_periods if not spectra.empty else ()):
            line = spectra[(spectra["site"] == name) & (spectra["return_period"] == years)]
            label = said(language, "return_period", years=years) if number == 0 else None
            panels[1].plot(
                line["period"],
                line["value"],
                _DASHES[order % 4],
                color=f"C{number}",
                marker=".",
                markersize=3,
                label=label,
            )
    unit = " (cm/s)" if measure == "pgv" else " (cm/s²)"
    panels[0].set(
        title=said(language, "hazard_curves"),
        xlabel=said(language, "intensity") if measure == "intensity" else measure.upper() + unit,
        ylabel=said(language, "rate_of_exceedance"),
        ylim=(1e-5, 1),
        yscale="log",
    )
    for years in return_periods:
        panels[0].axhline(1 / years, color="#888888", linewidth=0.7)
        panels[0].annotate(
            said(language, "return_period", years=years),
            (0.01, 1 / years),
            xycoords=("axes fraction", "data"),
            va="bottom",
            fontsize=8,
        )
    for text in panels[0].legend(handles, [f" {name}"[:30] for name in names], fontsize=9).get_texts():
        text.set(**lettering.text_style(text.get_text()))
    if not spectra.empty:
        title, along = said(language, "uniform_hazard_spectra"), said(language, "period_axis")
        panels[1].set(title=title, xlabel=along, ylabel="SA (cm/s²)", ylim=(0, None))
        panels[1].legend(fontsize=9)
    for axes in panels:
        axes.set_xscale("log")
        axes.xaxis.set(major_formatter=FuncFormatter(lambda value, _: f"{value:g}"), minor_formatter=NullFormatter())
        axes.grid(alpha=0.3, which="both")
    lettering.caption(figure, 0.08, 0.945, translated(metadata.title, language), 90, fontsize=14, weight="bold")
    lettering.caption(figure, 0.08, 0.9, captions.subtitle(metadata, language), 150, fontsize=9)
    lettering.caption(
        figure,
        0.08,
        0.02,
        f"{captions.notice(metadata, language)} {captions.credit(metadata, language)}",
        190,
        fontsize=7,
        color="#444444",
    )
    canvas.save(figure, path, metadata)
