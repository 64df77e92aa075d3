"""The one outside server that the page may talk to."""

import re

from coldroute_schemas.errors import InputError

_TEMPLATE = re.compile(r"(?P<scheme>https?://)(?P<any>\{s\}\.)?(?P<host>[A-Za-z0-9.-]+(:[0-9]+)?)/\S+")


def tile_origin(url: str) -> str:
    """The source that a content security policy must allow for a tile URL."""
    match = _TEMPLATE.fullmatch(url)
    names = set(re.findall(r"\{(.*?)\}", url)) - {"s", "r"}
    if not match or names not in ({"x", "y", "z"}, {"x", "-y", "z"}):
        # The URL may hold a key, so it is not shown.
        raise InputError("--tiles: write the address as https://HOST/{z}/{x}/{y}.png")
    return f"{match['scheme']}{'*.' if match['any'] else ''}{match['host']}"
