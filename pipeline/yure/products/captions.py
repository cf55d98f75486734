"""What a picture or a page says about its map."""

from typing import Any

from yure.maps.cellmap import SYNTHETIC


def subtitle(attrs: dict[str, Any]) -> str:
    parts = []
    if "magnitude" in attrs:
        size = f"{attrs['magnitude_scale']} {attrs['magnitude']:.1f}"
        if attrs["caps"].startswith(("Mw ", "Mj ")):
            size += f" (capped at {attrs['magnitude_used']:g})"
        parts += [size, f"depth {attrs['hypocentre_depth']:.0f} km"]
    parts += [f"model {attrs['model']}", f"site {attrs['site_model']}"] if "model" in attrs else []
    if "intensity_model" in attrs and attrs["intensity_model"] != attrs["model"]:
        parts.append(f"intensity from {attrs['intensity_model']}")
    if attrs.get("soil", "linear").startswith("non-linear"):
        parts.append("non-linear soil")
    if "truncation" in attrs:
        parts.append(f"sigma {attrs['sigma']}, cut at ±{attrs['truncation']:g}")
    if "stations_used" in attrs:
        parts.append(f"conditioned on {attrs['stations_used']} stations")
    return " · ".join(parts)


def credit(attrs: dict[str, Any]) -> str:
    ground = attrs.get("ground", "")
    return (
        f"Ground: {ground}."
        + ("" if SYNTHETIC in ground else " Outline: Natural Earth.")
        + f" yure {attrs.get('yure_version', '')}"
    )
