"""What a picture or a page says about its map."""

import re
from typing import Any

from yure.maps.cellmap import SYNTHETIC
from yure.outputs import landmarks
from yure.outputs.japanese import translated

SEPARATOR = " · "


def _models(attrs: dict[str, Any]) -> list[str]:
    """A picture shows the intensity, so the model that gave it comes first."""
    if attrs.get("intensity_model", attrs["model"]).removeprefix("PGV of ") != attrs["model"]:
        return [
            f"intensity from {attrs['intensity_model']}",
            f"spectra from {attrs['model']}, site {attrs['site_model']}",
        ]
    soil = ["non-linear soil"] if attrs.get("soil") == "non-linear" else []
    return [f"model {attrs['model']}", f"site {attrs['site_model']}", *soil]


def subtitle(attrs: dict[str, Any]) -> str:
    parts = []
    if "magnitude" in attrs:
        size = f"{attrs['magnitude_scale']} {attrs['magnitude']:.1f}"
        if cap := re.match(r"M[wj] [\d.]+ is (capped at [\d.]+)", attrs.get("intensity_caps", attrs["caps"])):
            size += f" ({cap[1]})"
        parts += [size, f"depth {attrs['hypocentre_depth']:.0f} km"]
    parts += _models(attrs) if "model" in attrs else []
    if "truncation" in attrs:
        parts.append(f"sigma {attrs['sigma']}, cut at ±{attrs['truncation']:g}")
    if "stations_used" in attrs:
        parts.append(f"conditioned on {attrs['stations_used']} stations")
    return SEPARATOR.join(parts)


def credit(attrs: dict[str, Any]) -> str:
    ground = attrs.get("ground", "")
    return (
        f"Ground: {ground}."
        + ("" if SYNTHETIC in ground else " Outline: Natural Earth.")
        + f" yure {attrs.get('yure_version', '')}"
    )


def credit_lines(attrs: dict[str, Any], language: str | None = None) -> tuple[str, str]:
    """For the foot of a map: the ground, and then the places and the earthquake."""
    sentences = [landmarks.CREDIT]
    if reference := attrs.get("source_reference"):
        sentences.append(f"Earthquake: {reference}")
    return translated(credit(attrs), language), " ".join(translated(each, language) for each in sentences)
