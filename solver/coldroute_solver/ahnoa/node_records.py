"""A task's jobs as the kernels read them."""

from collections.abc import Sequence

import numpy as np

from coldroute_solver.ahnoa.frame import Frame
from coldroute_solver.ahnoa.open_trips import Stretch
from coldroute_solver.kernels import instance as layout
from coldroute_solver.kernels.instance import NEVER, NONE, Records, dtype_of
from coldroute_solver.network import Place
from coldroute_solver.pricing import HOUR
from coldroute_solver.task import Goods

_NO_GOODS = Goods(theta=0.0, decay_per_hour=0.0, max_aboard=np.inf, min_c=0.0, max_c=0.0)


def encode_nodes(frame: Frame, stretch: Stretch) -> Records:
    """All but what depends on the fleet or on distances."""
    nodes, jobs = np.zeros(len(frame.places), dtype_of(layout.Node)), frame.jobs
    nodes["opens"] = nodes["ready"] = -NEVER
    nodes["deadline"] = nodes["closes"] = nodes["due"] = nodes["max_aboard"] = nodes["leaves_by"] = NEVER
    nodes["pin"] = nodes["carrier"] = nodes["promised"] = nodes["door"] = NONE
    own = nodes[1 : len(jobs) + 1]
    _encode_goods(own, frame, stretch)
    _encode_times(own, frame, stretch)
    _encode_ties(own, frame, stretch)
    doors: dict[Place | None, int] = {}
    own["door"] = [doors.setdefault(job.place, len(doors)) for job in jobs]
    for truck in frame.trucks:
        if truck.open_trip and truck.open_trip.door == truck.open_trip.place:
            nodes["door"][frame.virtual_depots[truck.id]] = doors.get(truck.open_trip.door, NONE)
    return nodes


def _encode_goods(nodes: Records, frame: Frame, stretch: Stretch) -> None:
    jobs = frame.jobs
    goods = [frame.task.zones[job.zone] if job.has_goods else _NO_GOODS for job in jobs]
    nodes["kg"], nodes["worth"] = [job.kg for job in jobs], [job.worth * job.has_goods for job in jobs]
    nodes["pickup_kg"] = [job.pickup.kg for job in jobs]
    nodes["zone"] = [frame.zones[job.zone] if job.has_goods else frame.no_zone for job in jobs]
    nodes["theta"], nodes["decay"] = [g.theta for g in goods], [g.decay_per_hour for g in goods]
    limits = [stretch.max_aboard.get(job.id, g.max_aboard) for job, g in zip(jobs, goods, strict=True)]
    nodes["max_aboard"] = np.minimum(np.array(limits) / HOUR + frame.slack, NEVER)
    nodes["least_spoilage"] = nodes["worth"] * nodes["decay"] / (1 + 2 * nodes["decay"])


def _encode_times(nodes: Records, frame: Frame, stretch: Stretch) -> None:
    task, jobs = frame.task, frame.jobs
    nodes["service"], nodes["setup"] = (
        [job.service / HOUR for job in jobs],
        [job.setup / HOUR for job in jobs],
    )
    if task.spread:
        nodes["variance"] = [(job.spread / HOUR) ** 2 for job in jobs]
    nodes["opens"] = frame.all_hours(job.opens for job in jobs)
    nodes["due"] = frame.all_hours(job.closes for job in jobs)
    nodes["ready"] = frame.all_hours(job.ready for job in jobs)
    nodes["leaves_by"] = frame.all_hours(job.leaves_by for job in jobs)
    counts = [len(job.shut) for job in jobs]
    nodes["end_shut"] = np.cumsum(counts)
    nodes["first_shut"] = nodes["end_shut"] - counts
    if task.hard_windows:
        nodes["deadline"] = (
            frame.all_hours(stretch.deadlines.get(job.id, job.closes) for job in jobs) + frame.slack
        )
    if task.prices.late_per_hour or task.spread or stretch.deadlines:
        may_be_late = [not task.hard_windows or job.id in stretch.deadlines for job in jobs]
        nodes["closes"] = np.where(may_be_late, nodes["due"], NEVER)


def _encode_ties(nodes: Records, frame: Frame, stretch: Stretch) -> None:
    rows, jobs, stretched = frame.rows, frame.jobs, stretch.deadlines.keys() | stretch.max_aboard.keys()
    nodes["pin"] = [rows.get(job.pin, NONE) for job in jobs]
    nodes["carrier"] = [rows.get(job.carrier, NONE) for job in jobs]
    if frame.task.change_cost:
        nodes["promised"] = [rows.get(job.promised_to, NONE) for job in jobs]
    nodes["tied"] = [job.carrier in rows and (not frame.task.bulk or job.id in stretched) for job in jobs]
    # Where not all parts of an order fit, it is a small one that stays behind.
    largest = {job.part_of: job.kg for job in sorted((j for j in jobs if j.part_of), key=lambda job: job.kg)}
    ranks = [
        (
            job.carrier is None,
            (job.carrier or job.promised_to) is None,
            -job.priority,
            job.kg < largest.get(job.part_of, 0),
        )
        for job in jobs
    ]
    tiers = {rank: tier for tier, rank in enumerate(sorted(set(ranks)))}
    nodes["tier"] = [tiers[rank] for rank in ranks]


def units_that_count(frame: Frame) -> list[str]:
    """Those that some truck limits and some job fills. Without pickups, a trip's room sees to kilos."""
    limited = {unit for group in frame.groups for unit in group[0].capacity_size}
    if any(job.pickup for job in frame.jobs):
        return ["kg", *sorted(limited)]
    return sorted(limited.intersection(unit for job in frame.jobs for unit in job.size))


def encode_amounts(frame: Frame, units: Sequence[str]) -> Records:
    amounts = np.zeros((len(units), len(frame.places)), dtype_of(layout.Amount))
    for row, unit in zip(amounts, units, strict=True):
        row[1 : len(frame.jobs) + 1] = [
            (j.load.amount(unit), j.pickup.amount(unit), bool(j.pickup)) for j in frame.jobs
        ]
    return amounts


def encode_shut(frame: Frame) -> Records:
    spans = [
        (frame.hours(closes), frame.hours(reopens)) for job in frame.jobs for closes, reopens in job.shut
    ]
    return np.array(spans, dtype_of(layout.Shut))
