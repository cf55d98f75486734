"""What a picture or a page says about its map."""

from yure.maps.metadata import Metadata
from yure.messages import Message, translated, values_of

_SEPARATOR = " · "


def _models(about: Metadata) -> list[str]:
    """A picture shows the intensity, so the model that gave it comes first."""
    if (about.model_of_derived_intensity or about.intensity_model) not in (None, about.model):
        of_spectra = Message("spectra_from", model=about.model, site=about.site_model)
        return [Message("intensity_from", model=about.intensity_model), of_spectra]
    soil = [Message("non_linear_soil")] if about.soil == Message("non_linear") else []
    return [Message("model", model=about.model), Message("site", site=about.site_model), *soil]


def _size(about: Metadata) -> str:
    size = f"{about.magnitude_scale} {about.magnitude:.1f}"
    caps = about.caps if about.intensity_caps is None else about.intensity_caps
    capped = next(filter(None, (values_of(cap, "magnitude_cap") for cap in caps or ())), None)
    return Message("size_capped", size=size, cap=capped["cap"]) if capped else size


def issue_time(about: Metadata) -> str | None:
    """Of the report that the map is from, in Japan time, to the minute."""
    return about.report_issued and about.report_issued[:16].replace("T", " ")


def subtitle(about: Metadata, language: str | None = None) -> str:
    parts = [] if about.magnitude is None else [_size(about)]
    parts += [] if about.hypocentre_depth is None else [Message("depth", km=about.hypocentre_depth)]
    parts += _models(about) if about.model else []
    if about.truncation is not None:
        parts.append(Message("hazard_scatter", sigma=about.sigma, cut=f"{about.truncation:g}"))
    if about.stations_used is not None:
        parts.append(Message("conditioned_on", count=about.stations_used))
    if issued := issue_time(about):
        parts.insert(min(len(parts), 2), Message("report_issued", time=issued))
    return _SEPARATOR.join(translated(part, language) for part in parts)


def credit(about: Metadata, language: str | None = None) -> str:
    code = "credit" if about.is_synthetic else "credit_with_outline"
    return translated(Message(code, ground=about.ground, version=about.yure_version), language)


def credit_lines(about: Metadata, language: str | None = None) -> tuple[str, str]:
    """For the foot of a map: the ground, and then the places and the earthquake."""
    sentences = [Message("places_credit")]
    if about.source_reference:
        sentences.append(
            Message("earthquake_credit", reference=" ".join([about.source_reference, about.report or ""]).strip())
        )
    return credit(about, language), " ".join(translated(each, language) for each in sentences)
