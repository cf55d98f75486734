"""What a picture or a page says about its map."""

import itertools

from yure.maps.metadata import Metadata
from yure.messages import Message, said, translated, values_of

_SEPARATOR = " · "
_ROOM_FOR_NAMES = 100  # letters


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


def _enveloped(about: Metadata, language: str | None) -> list[str]:
    """The earthquakes of an envelope, as many as fit."""
    names = [translated(name, language) for name in (about.envelope_of or {}).values()]
    shown = max(1, sum(length <= _ROOM_FOR_NAMES for length in itertools.accumulate(map(len, names))))
    more = [said(language, "and_more_earthquakes", count=len(names) - shown)] if names[shown:] else []
    return ["; ".join([*names[:shown], *more])] if names else []


def subtitle(about: Metadata, language: str | None = None) -> str:
    """The weightiest parts come first, since a picture may cut it short."""
    parts = [] if about.magnitude is None else [_size(about)]
    parts += [] if about.hypocentre_depth is None else [Message("depth", km=about.hypocentre_depth)]
    if issued := issue_time(about):
        parts.append(Message("report_issued", time=issued))
    if about.stations_used is not None:
        parts.append(Message("conditioned_on", count=about.stations_used))
    parts += _models(about) if about.model else []
    if about.truncation is not None:
        parts.append(Message("hazard_scatter", sigma=about.sigma, cut=f"{about.truncation:g}"))
    area = [about.area.get(language or "en", "")] if about.area else []
    return _SEPARATOR.join([*area, *_enveloped(about, language), *(translated(part, language) for part in parts)])


def notice(about: Metadata, language: str | None = None) -> str:
    """That it is an estimate, and what was assumed."""
    what = ("、" if language == "ja" else "; ").join(translated(each, language) for each in about.assumed or ())
    return " ".join([said(language, "estimate"), *([said(language, "assumptions", what=what)] if what else [])])


def credit(about: Metadata, language: str | None = None) -> str:
    code = "credit" if about.is_synthetic else "credit_with_outline"
    return translated(Message(code, ground=about.ground, version=about.yure_version), language)


def credit_lines(about: Metadata, language: str | None = None, *, has_municipalities: bool = False) -> tuple[str, str]:
    """For the foot of a map: the ground, and then the places and the earthquake."""
    sentences = [Message("places_credit"), *[Message("municipalities_credit")] * has_municipalities]
    if about.source_reference:
        sentences.append(
            Message("earthquake_credit", reference=" ".join([about.source_reference, about.report or ""]).strip())
        )
    return credit(about, language), " ".join(translated(each, language) for each in sentences)
