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
    typer.Option(help="A CSV file or workbook that replaces the file's orders.", rich_help_panel=_READING),
]
Encoding = Annotated[
    str | None,
    typer.Option(help="Of a CSV sheet, such as cp1250.", show_default="detected", rich_help_panel=_READING),
]
Columns = Annotated[
    list[str] | None,
    typer.Option(
        "--column",
        "--columns",
        "--map",
        metavar="FIELD=HEADING",
        help="Read that column of the sheet as this field. Repeatable.",
        rich_help_panel=_READING,
    ),
]
IgnoredColumns = Annotated[
    list[str] | None,
    typer.Option(
        "--ignore-column",
        "--ignore",
        metavar="HEADING",
        help="Leave a column out, as --column ignore=HEADING does. Repeatable.",
        rich_help_panel=_READING,
    ),
]
Where = Annotated[
    list[str] | None,
    typer.Option(
        "--where",
        "--only",
        "--filter",
        metavar="HEADING=VALUE",
        help="Read only the rows with that value, such as one day's. Repeatable.",
        rich_help_panel=_READING,
    ),
]
SheetName = Annotated[
    str | None,
    typer.Option(
        "--sheet",
        metavar="NAME",
        help="Of a workbook.",
        show_default="the one left open",
        rich_help_panel=_READING,
    ),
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
History = Annotated[
    Path | None,
    typer.Option(metavar="DIR", help="Learn from the past days' event logs here.", rich_help_panel=_READING),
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
