"""The files that a command was asked to write."""

from dataclasses import dataclass
from pathlib import Path

from coldroute.formats.exports.drivers import write_driver_sheets
from coldroute.formats.exports.geojson import write_geojson
from coldroute.formats.exports.lines import trip_lines
from coldroute_schemas.errors import InputError
from coldroute_schemas.plan import Plan
from coldroute_schemas.problem import MatrixTravel, Problem

_PICTURES = (".png", ".svg", ".pdf", ".jpg")


def check_picture(path: Path | None) -> None:
    if path and path.suffix.lower() not in _PICTURES:
        raise InputError(f"--plot: the name must end in one of {', '.join(_PICTURES)} (got {path})")


@dataclass(frozen=True)
class Destinations:
    csv: Path | None = None
    geojson: Path | None = None
    plot: Path | None = None

    def check(self, problem: Problem) -> None:
        """Finds what can be known to fail before a search is spent on it."""
        if (self.geojson or self.plot) and isinstance(problem.travel, MatrixTravel):
            raise InputError("--geojson and --plot need coordinates, and this problem has only a matrix")
        check_picture(self.plot)
        if self.csv and self.csv.is_file():
            raise InputError(f"--csv: takes a folder, for a sheet for each driver, but {self.csv} is a file")

    def write(self, problem: Problem, plan: Plan) -> None:
        try:
            self._write(problem, plan)
        except OSError as error:
            raise InputError(f"cannot be written: {error.strerror}", source=error.filename) from None

    def _write(self, problem: Problem, plan: Plan) -> None:
        if self.csv:
            write_driver_sheets(problem, plan, self.csv)
        for path in filter(None, (self.geojson, self.plot)):
            path.parent.mkdir(parents=True, exist_ok=True)
        lines = trip_lines(problem, plan) if self.geojson or self.plot else []
        if self.geojson:
            write_geojson(problem, plan, lines, self.geojson)
        if self.plot:
            from coldroute.formats.exports.plot import write_plot

            write_plot(problem, plan, lines, self.plot)
