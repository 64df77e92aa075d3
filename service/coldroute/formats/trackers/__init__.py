"""Messages of Traccar, OwnTracks and Teltonika as positions. It opens no socket."""

from coldroute.formats.trackers.feeds import Feed, parse_feed, parse_kafka_feed
from coldroute.formats.trackers.translation import Heard, Trackers

__all__ = ["Feed", "Heard", "Trackers", "parse_feed", "parse_kafka_feed"]
