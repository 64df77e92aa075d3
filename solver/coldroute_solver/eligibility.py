"""Which trucks may take which jobs, whatever else they do."""

from collections.abc import Hashable, Iterator

from coldroute_solver.task import Job, Truck


def bars(truck: Truck, job: Job) -> Iterator[tuple[str, str]]:
    """The rule and the sentence for all that keeps a job off a truck. None counts once it is aboard."""
    if job.pin not in (None, truck.id):
        yield "pinned_elsewhere", f"order {job.order} is pinned to {job.pin}"
    if job.depot not in (None, truck.depot.id):
        yield (
            "wrong_depot",
            f"order {job.order} is stocked at {job.depot}; {truck.id} loads at {truck.depot.id}",
        )
    if job.skills and (lacking := [skill for skill in job.skills if skill not in truck.skills]):
        yield "missing_skill", f"order {job.order} needs {' and '.join(lacking)}, which {truck.id} lacks"


def may_take(truck: Truck, job: Job) -> bool:
    return (job.pin in (None, truck.id) and job.depot is None and not job.skills) or not any(bars(truck, job))


def needs_of(job: Job) -> Hashable:
    """Equal for jobs that the same trucks may take."""
    return job.pin, job.depot, job.skills
