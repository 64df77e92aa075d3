"""A customer's door, and what holds for every order that goes there."""

from coldroute_schemas.location import Location
from coldroute_schemas.values import Amount, Label, Setting, Skills, Text, Windows


class Site(Setting):
    """A customer. An order that names it takes from it each field that the order does not give."""

    id: Label
    location: Location
    name: Text | None = None
    address: Text | None = None
    notes: Text | None = None
    windows: Windows | None = None
    skills: Skills | None = None
    setup_minutes: Amount | None = None
