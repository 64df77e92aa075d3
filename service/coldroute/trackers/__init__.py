"""Messages of Traccar, OwnTracks and Teltonika as positions. It opens no socket."""

from coldroute.trackers.feeds import Feed, parse_feed
from coldroute.trackers.translation import Heard, Trackers

__all__ = ["Feed", "Heard", "Trackers", "parse_feed"]
