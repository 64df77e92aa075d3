"""Has the release's daemon write a state folder and a cluster's topics, and then resume from them."""

import asyncio
import json
import shutil
import sqlite3
import zlib
from base64 import b64decode
from contextlib import closing

from coldroute.daemon.service import running

from coldroute.store.shared import FleetTopics
from coldroute.transports.access import KafkaAccess
from tests.compatibility.commands import exported, reported
from tests.compatibility.daemon_rig import resume, serving
from tests.compatibility.fleets import MONDAY, TUESDAY, WEDNESDAY, at, instant_of
from tests.compatibility.kafka_records import read_topic
from tests.compatibility.recorded import DATA, copy_of_state_folder
from tests.compatibility.served_days import FLEET_FILES, JOURNAL_TAIL, NORTH, SNAPSHOTTED
from tests.servers.kafka import Kafka
from tests.servers.mosquitto import Mosquitto


def record_state_folder(scratch):
    """The folder is copied under a running daemon, so it is as a crash leaves it, write-ahead log and all."""

    async def copy():
        shutil.make_archive(DATA / "state-folder", "zip", scratch / "state")

    said = asyncio.run(_serve(list(FLEET_FILES), copy, state=scratch / "state"))
    folder, out = copy_of_state_folder(scratch / "copy"), scratch / "out"
    with closing(sqlite3.connect(folder / "coldroute.sqlite")) as database:
        tail = "SELECT count(*) FROM journal JOIN snapshots USING (fleet) WHERE number > cursor"
        assert database.execute(tail).fetchone() == (len(JOURNAL_TAIL),)
    said["report"] = reported(folder, NORTH, out)
    days = (MONDAY, TUESDAY, WEDNESDAY)
    said["exports"] = {day: exported(NORTH, day, out, "--state", folder) for day in days}
    with Mosquitto(scratch / "mosquitto") as broker:
        said["resumed"] = asyncio.run(resume(running, list(FLEET_FILES), broker, state=folder))
    said["resumed"]["report"] = reported(folder, NORTH, out)
    for moment in ("metrics", "evening_metrics"):  # The others tell of the process, not of the store.
        said["resumed"][moment] = [sample for sample in said["resumed"][moment] if _is_stored(sample[0])]
    return said


def record_cluster(scratch):
    topics = {}

    async def copy():
        for name, shape in FleetTopics(NORTH).shapes(retention_days=7, ledger_days=800).items():
            config = {key: str(value) for key, value in shape.config.items()}
            topics[name] = {"config": config, "records": await read_topic(kafka.address, name)}

    with Kafka(scratch / "kafka") as kafka:
        said = asyncio.run(_serve([NORTH], copy, cluster=True, kafka=KafkaAccess.of(kafka.address)))
    last = [r for r in topics[f"coldroute.state.{NORTH}"]["records"] if r["key"] == "checkpoint"][-1]
    head = json.loads(zlib.decompress(b64decode(last["value"])).partition(b"\n")[0])
    assert topics[f"coldroute.journal.{NORTH}"]["records"][-1]["offset"] - head["cursor"] == len(JOURNAL_TAIL)
    return said | {"topics": topics}


async def _serve(fleets, copy, **settings):
    async with serving(running, fleets, at("07:00"), **settings) as rig:
        await rig.play(SNAPSHOTTED)
    # With slices an hour apart, no snapshot takes the tail in.
    async with serving(running, fleets, instant_of(SNAPSHOTTED[-1]), slice_seconds=3600, **settings) as rig:
        for message in JOURNAL_TAIL:
            await rig.post(message)
        await copy()
        routes = {r.vehicle: r.model_dump(mode="json") for r in rig.daemon.fleets[NORTH].live.routes()}
        return {"last_plan": await rig.plan(), "last_routes": routes}


def _is_stored(metric):
    kinds = ("planned_", "incurred_", "emitted_", "burnt_", "driven_", "route_changes")
    counts = ("orders", "late_orders", "vehicles", "alerts")
    return metric.removeprefix("coldroute_").startswith(kinds + counts)
