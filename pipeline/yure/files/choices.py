"""What the user says about how a table or a layer is to be read."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal

from yure.errors import InputError


@dataclass(frozen=True)
class Choices:
    """`given_as` says how this input takes them, so that a refusal can name the right option."""

    lon_field: str | None = None
    lat_field: str | None = None
    mesh_field: str | None = None
    crs: str | int | None = None
    layer: str | Iterable[str] | None = None
    given_as: Literal["flags", "exposure flags", "zones flags", "keys", "nothing"] = "flags"

    def __post_init__(self) -> None:
        if (self.lon_field is None) != (self.lat_field is None):
            raise InputError(f"give both {self.option('lon_field')} and {self.option('lat_field')}, or neither.")
        if self.lon_field is not None and self.lon_field == self.lat_field:
            raise InputError(f"{self.option('lon_field')} and {self.option('lat_field')} name the same column.")
        if self.lon_field is not None and self.mesh_field is not None:
            raise InputError(f"give either {self.option('lon_field')} or {self.option('mesh_field')}.")

    @property
    def layers(self) -> list[str]:
        return [self.layer] if isinstance(self.layer, str) else list(self.layer or ())

    def option(self, name: str) -> str:
        """One choice, as the user would write it."""
        if self.given_as == "keys":
            return f"`{name}`"
        prefixes = {"exposure flags": "exposure-", "zones flags": "zones-"}
        prefix = prefixes.get(self.given_as, "") if name in ("crs", "layer") else ""
        return f"--{prefix}{name.replace('_', '-')}"

    def how_to_place(self, *, by_mesh: bool) -> str:
        """The way through, for a table whose positions are not found."""
        if self.given_as == "nothing":
            return "Name the columns lon and lat, in degrees."
        lon, lat, mesh, crs = map(self.option, ("lon_field", "lat_field", "mesh_field", "crs"))
        return (
            f"Name the columns with {lon} (east) and {lat} (north){f', or {mesh}' if by_mesh else ''}. For plane "
            f"rectangular coordinates, in which X usually runs north, add {crs} with the zone, such as plane-9."
        )

    def how_to_pick(self) -> str:
        """The way through, for an input that has several layers or sheets."""
        if self.given_as == "nothing":
            return "Give a file with only the one that you mean."
        return f"Choose with {self.option('layer')}."


NO_CHOICES = Choices(given_as="nothing")
