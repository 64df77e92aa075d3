"""Tells a sheet's own orders from those of other sheets for the same day, which the daemon cannot."""

from collections import defaultdict
from collections.abc import Iterable, Mapping

from coldroute.sending.master_list import Key, MasterList, Origin


def own_orders(sheet: MasterList, listed: Iterable[Key], origins: Mapping[Key, Origin]) -> set[Key]:
    """Of the `listed` orders. Those that were sent from elsewhere count as one sheet."""
    by_origin = defaultdict[Origin, set[Key]](set)
    for key in listed:
        by_origin[origins.get(key, Origin())].add(key)
    return {key for origin, keys in by_origin.items() if _continues(sheet, origin, keys) for key in keys}


def _continues(sheet: MasterList, origin: Origin, keys: set[Key]) -> bool:
    """A file that was renamed, moved or copied is known by the orders that it still has."""
    if sheet.origin.selection not in ((), origin.selection):
        return False
    shared = len(keys & sheet.rows.keys())
    is_mostly_shared = shared > 0 and 2 * shared >= min(len(keys), len(sheet.rows))
    return origin.sheet == sheet.origin.sheet or is_mostly_shared
