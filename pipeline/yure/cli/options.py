"""Options that several commands share, so that they are spelled and explained alike."""

from collections.abc import Callable
from typing import Any

import click

Decorator = Callable[[Any], Any]


class Listed(click.ParamType):
    """Values with commas between them."""

    name = "list"

    def __init__(self, kind: Callable[[str], Any] = str, count: int | None = None) -> None:
        self.kind, self.count = kind, count

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> tuple[Any, ...]:
        if isinstance(value, tuple):
            return value
        try:
            items = tuple(self.kind(item.strip()) for item in value.replace("，", ",").split(",") if item.strip())
        except ValueError:
            self.fail(f"{value!r} is not a list of numbers with commas between them.", param, ctx)
        if not items or (self.count and len(items) != self.count):
            self.fail(f"{value!r} should be {self.count or 'one or more'} values with commas between them.", param, ctx)
        return items


def together(*decorators: Decorator) -> Decorator:
    def apply(command: Any) -> Any:
        for decorator in reversed(decorators):
            command = decorator(command)
        return command

    return apply


def given(options: dict[str, Any]) -> dict[str, Any]:
    """Only what the user set, so that every default lives in the Python API."""
    return {name: value for name, value in options.items() if value is not None and value != ()}


def output(metavar: str, text: str) -> Decorator:
    return click.option("-o", "--output", required=True, metavar=metavar, help=text)


folder = output("DIR", "Folder for the results.")
ground = together(
    click.option(
        "--ground", metavar="GROUND.nc", help="Site conditions, from `yure ground`. Default: those from `yure setup`."
    ),
    click.option("--demo", is_flag=True, help="Use synthetic site conditions, which need no download."),
)
periods = click.option(
    "--periods", type=Listed(float), metavar="T,T,…", help="Spectral periods in seconds, such as 0.3,1.0."
)
bbox = click.option("--bbox", type=Listed(float, 4), metavar="W,S,E,N", help="Only the cells in this box, in degrees.")
model = together(
    click.option(
        "--model",
        metavar="NAME|FILE",
        help="Ground-motion model (GMPE); see `yure models`. Default: kanno2006, with JMA intensity from yure2027 "
        "(from national in hazard with J-SHIS sources). For an agency's report the default is yure2027.",
    ),
    click.option(
        "--magnitude-cap", metavar="M|none", help="Greatest magnitude given to the model. Default: the model's own."
    ),
)
site_model = click.option(
    "--site-model",
    metavar="NAME|FILE",
    help="Site amplification model; see `yure models`. Default: senna2009, where it applies.",
)
mw = click.option("--mw", type=float, metavar="M", help="Moment magnitude, in place of the source's.")
motion = together(
    click.option(
        "--intensity-model",
        metavar="yure2027|own|FILE",
        help="Model for JMA intensity; own takes it from --model. "
        "Default: yure2027, or own if --model or --site-model is given.",
    ),
    click.option(
        "--nonlinear/--linear",
        default=None,
        help="Non-linear soil response, in which soft soil amplifies strong shaking less. Default: linear, except "
        "in yure2027 and in hazard with neither --model nor --site-model.",
    ),
)
source = together(
    mw,
    click.option("--mj", type=float, metavar="M", help="JMA magnitude, in place of the source's."),
    click.option("--depth", type=float, metavar="KM", help="Focal depth, in place of the source's."),
    click.option(
        "--type",
        type=click.Choice(["crustal", "interface", "intraslab"]),
        help="Earthquake type, in place of the source's.",
    ),
)
station_table = click.option(
    "--station-table",
    multiple=True,
    metavar="FILE",
    help="Positions of JMA's stations, in addition to any table beside the report or from `yure fetch stations`.",
)
event = click.option(
    "--event", metavar="TIME", help="Choose one earthquake by its ID or its time in Japan, such as 2007-07-16T10:13."
)
component = click.option(
    "--component",
    type=click.Choice(["geometric-mean", "larger", "vector", "vertical"]),
    help="Component of motion, if a station table does not state it. "
    "Default: geometric-mean, or larger for OpenQuake's tables.",
)
mesh_field = click.option("--mesh-field", metavar="NAME", help="Column of mesh codes, if it is not recognised by name.")


def position_fields(of: str) -> Decorator:
    return together(
        click.option("--lon-field", metavar="NAME", help=f"Column of {of} with the longitude, or the easting."),
        click.option("--lat-field", metavar="NAME", help=f"Column of {of} with the latitude, or the northing."),
    )


def crs(of: str, flag: str = "--crs") -> Decorator:
    return click.option(flag, metavar="CRS", help=f"Coordinate system of {of}: tokyo, plane-1 to plane-19, or EPSG:….")


def layer(of: str, flag: str = "--layer") -> Decorator:
    return click.option(flag, multiple=True, metavar="NAME", help=f"Sheet or layer of {of} to read. May be repeated.")


def reading(of: str) -> Decorator:
    return together(position_fields(of), crs(of), layer(of))


station_details = together(station_table, event, component, reading("a station table"))
snap = click.option(
    "--snap",
    type=float,
    metavar="KM",
    help="A point off the land takes the nearest land cell whose centre is this near. Default: 2.",
)


def max_distance(text: str) -> Decorator:
    return click.option("--max-distance", type=float, metavar="KM", help=text)


def stations(text: str, *, required: bool = False) -> Decorator:
    return click.option("--stations", multiple=True, required=required, metavar="FILE", help=f"{text} May be repeated.")


scheduler = click.option(
    "--scheduler",
    metavar="ADDRESS",
    help="Where to compute: threads, processes, synchronous, or a dask cluster (tcp://…). Default: threads.",
)
tile_size = click.option(
    "--tile-size",
    type=int,
    metavar="CELLS",
    help="Side of the tiles that are computed in parallel. It does not change the values. Default: 128.",
)
results = click.argument("results", metavar="DIR")
table_output = output("FILE", "File to write: .csv, .xlsx, .gpkg, .geojson or .parquet.")


def measures(start: str) -> Decorator:
    text = f"{start} of intensity, pga, pgv, sa, or one period such as sa(1.0). Default: all."
    return click.option("--measures", type=Listed(), metavar="M,M,…", help=text)


def realizations(text: str, *, required: bool = False) -> Decorator:
    return together(
        click.option("--realizations", type=int, required=required, metavar="N", help=text),
        click.option(
            "--seed", type=int, metavar="S", help="Random seed. The same seed gives the same realisations. Default: 0."
        ),
    )


def writing(formats: str, in_language: str) -> Decorator:
    chosen = click.option(
        "--formats", type=Listed(), metavar="F,F,…", help=f"Formats to write: any of {formats}. Default: all."
    )
    language = click.option("--language", type=click.Choice(["en", "ja"]), help=f"Language of {in_language}.")
    return together(chosen, language, scheduler, tile_size)


map_writing = writing(
    "nc, tif, qgis, png, html", "the picture, project and report. Default: en, and the report follows the browser"
)
layers = click.option(
    "--layers", type=Listed(), metavar="L,L,…", help="Extra layers: bedrock, amplification, sigma, or all."
)
no_stations = click.option(
    "--no-stations", is_flag=True, help="Do not condition the map on the observations in a report."
)
extent = together(
    click.option(
        "--area", metavar="NAME|CODE|FILE", help="Map only this prefecture, city or ward, or the polygons in this file."
    ),
    bbox,
    click.option(
        "--resolution",
        type=click.Choice(["1km", "250m"]),
        help="Cell size of the ground from `yure setup`. Default: 250m for a city, otherwise 1km.",
    ),
    click.option("--title", metavar="TEXT", help="The title of the pictures, the report and the QGIS project."),
)
