"""A row's location."""

from typing import Any

from coldroute.formats.sheets.layout import LOCATION_FIELDS
from coldroute_schemas.errors import InputError
from coldroute_schemas.location import GeoLocation, Location
from coldroute_solver.network import Place, place_of, straight_km

_NEAR_KM = 100
_TIMES_NEARER_IF_SWAPPED = 4


def take_location(values: dict[str, Any], depot: Location) -> dict[str, Any] | None:
    """Removes its fields from `values`. Raises InputError where they are hardly what was meant."""
    if values.keys().isdisjoint(LOCATION_FIELDS):
        return None
    if "lat_lon" in values:
        values["lat"], values["lon"] = values.pop("lat_lon")
    if isinstance(depot, GeoLocation):
        _check_place(values["lat"], values["lon"], depot)
    return {name: values.pop(name) for name in LOCATION_FIELDS if name in values}


def _check_place(lat: float, lon: float, depot: GeoLocation) -> None:
    if lat == lon == 0:
        raise InputError("latitude and longitude are 0, 0, which usually means an address was not found")
    if not (abs(lat) <= 180 and abs(lon) <= 90):
        return  # Wrong either way round, or right as it is.
    km, swapped_km = (straight_km(place_of(depot), Place(*xy), True) for xy in ((lon, lat), (lat, lon)))
    if abs(lat) > 90 or km > max(_NEAR_KM, swapped_km * _TIMES_NEARER_IF_SWAPPED):
        where = f"{km:,.0f} km from the depot" if abs(lat) <= 90 else "not on Earth"
        raise InputError(
            f"latitude and longitude look swapped: {lat:g}, {lon:g} is {where}, "
            f"and {lon:g}, {lat:g} is {swapped_km:,.0f} km from the depot"
        )
