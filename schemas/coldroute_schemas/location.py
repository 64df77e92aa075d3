"""The three ways to say where something is."""

from typing import Annotated, ClassVar

from pydantic import Discriminator, Field, Tag

from coldroute_schemas.values import WHOLE, Message

_PlaneKm = Annotated[float, Field(ge=-1e7, le=1e7, strict=True)]


class GeoLocation(Message):
    """A point on Earth, in WGS 84 degrees."""

    form: ClassVar[str] = "{lat, lon}"
    lat: Annotated[float, Field(ge=-90, le=90, strict=True)]
    lon: Annotated[float, Field(ge=-180, le=180, strict=True)]


class PlaneLocation(Message):
    """A point on a plane."""

    form: ClassVar[str] = "{x_km, y_km}"
    x_km: _PlaneKm
    y_km: _PlaneKm


class MatrixLocation(Message):
    """A row of the travel matrix, counted from 0."""

    form: ClassVar[str] = "{index}"
    index: Annotated[int, Field(ge=0, strict=True), WHOLE]


def _form_of(value: object) -> str | None:
    if not isinstance(value, dict):
        return getattr(value, "form", None)
    if "lat" in value or "lon" in value:
        return GeoLocation.form
    if "x_km" in value or "y_km" in value:
        return PlaneLocation.form
    return MatrixLocation.form if "index" in value else None


Location = Annotated[
    Annotated[GeoLocation, Tag(GeoLocation.form)]
    | Annotated[PlaneLocation, Tag(PlaneLocation.form)]
    | Annotated[MatrixLocation, Tag(MatrixLocation.form)],
    Discriminator(
        _form_of,
        custom_error_type="location_form",
        custom_error_message="a location is {lat, lon}, {x_km, y_km} or {index}",
    ),
]
