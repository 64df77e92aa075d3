"""Finds a site for the new-order dialog. A fleet may have too many to send them all."""

from itertools import islice

from coldroute_schemas.problem import Problem

_MOST_FOUND = 20


def sites_like(text: str, problem: Problem) -> list[dict[str, object]]:
    """By id, name or address; first the one with exactly that id."""
    sought, exact = text.casefold(), problem.sites_by_id().get(text)
    others = (
        site
        for site in problem.sites
        if site is not exact and sought in f"{site.id} {site.name or ''} {site.address or ''}".casefold()
    )
    found = [*([exact] if exact else []), *islice(others, _MOST_FOUND)]
    return [site.model_dump(include={"id", "name", "address"}) for site in found]
