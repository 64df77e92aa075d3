"""The flags with which commands read a problem and write a plan."""

import datetime as dt
from pathlib import Path
from typing import Annotated

import typer

from coldroute_schemas.problem import Rounding

_READING, _WRITING = "Reading", "Exports"
ProblemFile = Annotated[
    Path, typer.Argument(metavar="PROBLEM", help="A JSON or TOML problem, or a VRPLIB or Solomon instance.")
]
Orders = Annotated[
    Path | None,
    typer.Option(help="A CSV or XLSX sheet that replaces the file's orders.", rich_help_panel=_READING),
]
Encoding = Annotated[
    str | None,
    typer.Option(help="Of a CSV sheet, such as cp1250.", show_default="detected", rich_help_panel=_READING),
]
Date = Annotated[
    dt.date | None,
    typer.Option(
        parser=dt.date.fromisoformat,
        metavar="YYYY-MM-DD",
        help="The service day.",
        show_default="the files', or the current one",
        rich_help_panel=_READING,
    ),
]
LegRounding = Annotated[
    Rounding | None,
    typer.Option(help="Of straight legs.", show_default="the instance family's", rich_help_panel=_READING),
]
CsvFolder = Annotated[
    Path | None,
    typer.Option(metavar="FOLDER", help="Write a sheet for each driver.", rich_help_panel=_WRITING),
]
GeoJsonFile = Annotated[
    Path | None, typer.Option(metavar="FILE", help="Write the routes as GeoJSON.", rich_help_panel=_WRITING)
]
PlotFile = Annotated[
    Path | None,
    typer.Option(metavar="FILE", help="Draw the routes, as PNG, SVG or PDF.", rich_help_panel=_WRITING),
]
