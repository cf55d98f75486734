"""What a result says about itself. Each field is the attribute of that name in its files."""

import json
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, fields, replace
from typing import Any

from yure.errors import InputError
from yure.files.text import without_folders
from yure.messages import Message, values_of, with_values
from yure.version import __version__

FORMAT_VERSION = 1
SYNTHETIC = "synthetic ground"  # marks each row and layer that stands on it
ENVELOPE_CAUTION = "the greatest of several earthquakes in each cell, and not one earthquake"  # marks each sum of one
# How a field is stored if it is no plain text or number. A list has its separator, and its text if it is empty.
_JSON, _LINES, _CLAUSES = {"json": True}, {"list": ("\n", "")}, {"list": ("; ", "none")}


@dataclass(frozen=True)
class Metadata:
    """A field is None where a result has no such attribute."""

    Conventions: str | None = None
    title: str = "Shaking"
    history: str | None = None
    yure_version: str = ""
    yure_format: str | None = None  # what the map holds, such as "ground" or "shaking"
    yure_format_version: int | None = None
    input_sha256: dict[str, str] | None = field(default=None, metadata=_JSON)
    warnings: Sequence[str] = field(default=(), metadata=_LINES)
    area: dict[str, str] | None = field(default=None, metadata=_JSON)  # its name by language, and any code
    # The ground
    ground: str = ""
    ground_input_sha256: dict[str, str] | None = field(default=None, metadata=_JSON)
    ground_warnings: Sequence[str] | None = field(default=None, metadata=_LINES)
    rivers: str | None = None
    cells_by_unit: dict[str, int] | None = field(default=None, metadata=_JSON)
    yure_land: str | None = None  # where the land of the whole ground is, as maps/land.py encodes it
    # The models
    model: str | None = None
    site_model: str | None = None
    intensity_model: str | None = None
    soil: str | None = None
    references: Sequence[str] | None = field(default=None, metadata=_CLAUSES)
    component: str | None = None
    reference_ground: str | None = None
    caps: Sequence[str] | None = field(default=None, metadata=_CLAUSES)
    intensity_caps: Sequence[str] | None = field(default=None, metadata=_CLAUSES)
    # The earthquake
    source: str | None = None
    source_reference: str | None = None
    source_geometry: str | None = None
    magnitude: float | None = None
    magnitude_scale: str | None = None
    magnitude_used: float | None = None
    earthquake_type: str | None = None
    hypocentre_lon: float | None = None
    hypocentre_lat: float | None = None
    hypocentre_depth: float | None = None
    origin_time: str | None = None
    assumed: Sequence[str] | None = field(default=None, metadata=_CLAUSES)  # what the source did not say
    envelope_of: dict[str, str] | None = field(default=None, metadata=_JSON)  # the earthquakes' names, by folder
    report: str | None = None  # which of the agency's reports it is from
    report_issued: str | None = None
    # Its scatter, by the label of each measure. An envelope has none.
    model_sigma_log10: dict[str, float] | None = field(default=None, metadata=_JSON)
    between_event_sigma_log10: dict[str, float] | None = field(default=None, metadata=_JSON)
    spatial_correlation: dict[str, list[float]] | None = field(default=None, metadata=_JSON)
    sigma_by_intensity: dict[str, float] | None = field(default=None, metadata=_JSON)  # in intensity, by its value
    intensity_ceiling: float | None = None  # towards which its realisations level off
    # Conditioning
    stations_used: int | None = None
    station_outliers: str | None = None
    station_lower_bounds: str | None = None
    event_bias: dict[str, float] | None = field(default=None, metadata=_JSON)
    # Hazard
    sigma: str | None = None
    truncation: float | None = None
    magnitude_rules: Sequence[str] | None = field(default=None, metadata=_CLAUSES)
    min_magnitude: float | None = None
    max_distance: float | None = None
    # Realisations
    seed: str | None = None
    realizations: int | None = None
    # Any attribute that the user has added, or has changed into something that cannot be read.
    others: dict[str, Any] = field(default_factory=dict)

    def as_new(self, kind: str, title: str, warnings: Iterable[str]) -> "Metadata":
        """With all that a result made now starts with. A path in a warning is cut to its last name."""
        return replace(
            self,
            Conventions="CF-1.8",
            title=title,
            history=f"made by yure {__version__}",
            yure_version=__version__,
            yure_format=kind,
            yure_format_version=FORMAT_VERSION,
            warnings=list(dict.fromkeys(with_values(line, without_folders) for line in warnings)),
        )

    @classmethod
    def from_attrs(cls, attrs: dict[str, Any]) -> "Metadata":
        known, others = {}, dict(attrs)
        for each in _STORED:
            if each.name in attrs and (value := _read(attrs[each.name], each.metadata, each.type)) is not None:
                known[each.name] = value
                del others[each.name]
        return cls(**known, others=others)

    def to_attrs(self) -> dict[str, Any]:
        values = ((each, getattr(self, each.name)) for each in _STORED)
        return {each.name: _stored(value, each.metadata) for each, value in values if value is not None} | self.others

    @property
    def kind(self) -> str:
        return self.yure_format or "shaking"

    @property
    def is_envelope(self) -> bool:
        return values_of(self.source or "", "envelope") is not None

    @property
    def is_synthetic(self) -> bool:
        """Whether the ground is made up."""
        return self.ground == Message("synthetic_ground")

    @property
    def model_of_derived_intensity(self) -> str | None:
        """The model whose PGV gives the intensity, if it comes from PGV."""
        if self.intensity_model is None:  # an early result; of its models, only one predicts intensity itself
            return None if self.model == "morikawa2013" else self.model
        return (values_of(self.intensity_model, "pgv_of") or {}).get("model")

    def check_format(self, kind: str | None, where: object) -> None:
        """Raise an InputError if this is of a later format, or of another kind of map than `kind`.

        `kind` is "ground", "shaking" or None for any. `where` names the map in the message.
        """
        found = self.yure_format
        if (kind, found) == ("shaking", "hazard"):
            raise InputError(
                f"{where}: this holds hazard, and an earthquake's map from `yure run` is needed. Hazard can be "
                "sampled, or exported as a table, cells or GeoTIFF without --min-intensity."
            )
        if kind and found != kind:
            maker = {"ground": "yure ground", "shaking": "yure run"}[kind]
            holds = f" (it holds {found})" if found else ""
            raise InputError(f"{where}: this is not a yure {kind} file{holds}. Make one with `{maker}`.")
        if (self.yure_format_version or FORMAT_VERSION) > FORMAT_VERSION:
            raise InputError(f"{where}: written in a later format, by yure {self.yure_version}. Upgrade yure.")


_STORED = [each for each in fields(Metadata) if each.name != "others"]


def _read(value: Any, how: Any, kind: Any) -> Any:
    """The field's value, or None if the attribute is not of its kind."""
    try:
        if "list" in how:
            separator, empty = how["list"]
            return [] if value in ("", empty) else value.split(separator)
        if "json" in how:
            return dict(json.loads(value))
        if issubclass(str, kind):
            return value if isinstance(value, str) else None
        return int(value) if issubclass(int, kind) else float(value)
    except (AttributeError, TypeError, ValueError):
        return None


def _stored(value: Any, how: Any) -> Any:
    if "list" in how:
        separator, empty = how["list"]
        return str(separator.join(value) or empty)
    if "json" in how:
        return json.dumps(value, ensure_ascii=False)
    return str(value) if isinstance(value, str) else value
