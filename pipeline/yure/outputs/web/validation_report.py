"""validation.html: an evaluation in one file."""

import base64
import io
import warnings
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, NullFormatter

from yure.landforms import UNITS
from yure.maps.metadata import SYNTHETIC, Metadata
from yure.outputs import captions
from yure.outputs.pictures import lettering
from yure.outputs.web.pages import escaped, page

_SHOWN = ("sa(0.3)", "sa(1.0)", "pga", "pgv", "intensity")
_PLAIN = FuncFormatter(lambda value, _: f"{value:g}")


def _image(figure: Figure, text: str) -> str:
    buffer = io.BytesIO()
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure.savefig(buffer, format="png", dpi=110)
    return f'<img alt="{escaped(text)}" src="data:image/png;base64,{base64.b64encode(buffer.getvalue()).decode()}">'


def _table(frame: pd.DataFrame) -> str:
    return f'<div class="scroll">{frame.to_html(index=False, border=0, float_format="{:.3f}".format, na_rep="")}</div>'


def _period(measures: pd.Series) -> pd.Series:
    return measures.str.extract(r"sa\((.*)\)")[0].astype(float)


def _panels(count: int, height: float = 3.0) -> tuple[Figure, Any]:
    across = min(count, 3) if count != 4 else 2
    down = -(-count // across)
    figure = Figure(figsize=(9.5, height * down), layout="constrained")
    return figure, [figure.add_subplot(down, across, number + 1) for number in range(count)]


def _log_periods(axes: Any) -> None:
    axes.set(xscale="log", xlabel="period (s)")
    axes.xaxis.set(major_formatter=_PLAIN, minor_formatter=NullFormatter())


def _by_period(summary: pd.DataFrame) -> str:
    spectral = summary.assign(period=_period(summary["measure"])).dropna(subset="period")
    if spectral.empty:
        return ""
    figure, panels = _panels(2, 3.4)
    for axes, column, title in zip(panels, ("bias", "sigma"), ("bias", "standard deviation"), strict=True):
        for name, group in spectral.groupby("site_model", sort=False):
            axes.plot(group["period"], group[column], marker="o", markersize=3, label=name.replace("$", r"\$"))
        axes.set_title(title)
        axes.grid(alpha=0.3)
        _log_periods(axes)
    panels[1].legend(fontsize=8)
    return _image(figure, "Bias and standard deviation by period")


def _scatter(rows: pd.DataFrame, measures: list[str], by_class: bool) -> str:
    figure, panels = _panels(len(measures))
    for axes, measure in zip(panels, measures, strict=True):
        group = rows[rows["measure"] == measure]
        x = group["site_unit"].map(UNITS.index) if by_class else group["rrup"]
        axes.plot(x, group["residual"], ".", markersize=3, color="#8aa2b8")
        bins = x if by_class else x // 25
        axes.plot(x.groupby(bins).mean(), group["residual"].groupby(bins).mean(), "o", color="#c4001d", markersize=4)
        axes.axhline(0, color="black", linewidth=0.7)
        axes.set(title=measure, xlabel="site unit" if by_class else "distance to the rupture (km)")
        if by_class:
            axes.set_xticks(range(len(UNITS)), UNITS, fontsize=7, rotation=90)
    return _image(figure, "Residuals of each station, with their means")


def _spectra(rows: pd.DataFrame) -> str:
    spectral = rows.assign(period=_period(rows["measure"])).dropna(subset="period")
    places = spectral.drop_duplicates(["station", "lon", "lat"]).sort_values("rrup")
    if places.empty:
        return "<p>The stations have no spectra.</p>"
    chosen = places.iloc[np.unique(np.linspace(0, len(places) - 1, 9).round().astype(int))]
    figure, panels = _panels(len(chosen), 2.7)
    for axes, place in zip(panels, chosen.itertuples(), strict=True):
        here = spectral[(spectral["station"] == place.station) & (spectral["lon"] == place.lon)]
        for name, group in here.groupby("site_model", sort=False):
            axes.plot(
                group["period"],
                group["predicted"],
                linewidth=1,
                marker=".",
                markersize=2,
                label=name.replace("$", r"\$"),
            )
        axes.plot(group["period"], group["observed"], color="black", marker="o", markersize=3, label="observed")
        title = f"{str(place.station)[:16]}: unit {place.site_unit}, {place.rrup:.0f} km"
        axes.set_title(title, fontsize=9, **lettering.text_style(title))
        axes.set(ylabel="cm/s²", ylim=(0, None))
        _log_periods(axes)
    panels[0].legend(fontsize=7)
    return _image(figure, "Observed and predicted spectra")


def validation_page(metadata: Metadata, tables: dict[str, pd.DataFrame], reach: float) -> str:
    rows, summary, tests = tables["residuals"], tables["summary"], tables["wilcoxon"]
    first = rows[rows["site_model"] == metadata.site_model]
    present = list(summary["measure"].unique())
    measures = [measure for measure in _SHOWN if measure in present] or present[:3]
    site, title = escaped(metadata.site_model), f"Validation: {metadata.title}"
    notes = "".join(f"<li>{escaped(line)}</li>" for line in metadata.warnings) or "<li>None.</li>"
    body = f"""{f'<p class="banner">{SYNTHETIC}</p>' * metadata.is_synthetic}<article>
<h1>{escaped(title)}</h1>
<p>{escaped(captions.subtitle(metadata))}. Stations within {reach:g} km,
in the model's component ({escaped(metadata.component)}).
A residual is log10(observed / predicted), or the difference for intensity: above zero, the map is too low.
The CSV files beside this page hold every measure.</p>
<h2>Bias and scatter</h2>{_by_period(summary)}{_table(summary[summary["measure"].isin(measures)])}
<h2>Residuals by distance ({site})</h2>{_scatter(first, measures, by_class=False)}
<h2>Residuals by site unit ({site})</h2>{_scatter(first, measures, by_class=True)}
<h2>Observed and predicted spectra</h2>
<p class="note">Stations evenly spaced in order of distance, not picked for fit.</p>
{_spectra(rows)}
<h2>Wilcoxon rank-sum tests</h2>
<p class="note">On the sizes of the residuals, two-sided. A bias counts against a model as scatter does.
senna2009-undivided is tested at the stations of classes 13, 15 and 19 only.</p>
{_table(tests[tests["measure"].isin(measures)])}
<h2>The map conditioned on the other stations ({site})</h2>
<p class="note">Each tenth of the stations is predicted from the rest, as by <code>yure run --stations</code>.</p>
{_table(tables["left_out"][tables["left_out"]["measure"].isin(measures)])}
<h2>Warnings</h2><ul>{notes}</ul>
<p class="note">{escaped("; ".join(metadata.references or ()))}. {escaped(captions.notice(metadata))}
{escaped(captions.credit(metadata))}</p>
</article>"""
    return page(title, body)
