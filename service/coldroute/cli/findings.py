"""What `coldroute learn` found, as tables in a terminal."""

from rich.console import Console

from coldroute.cli.tables import plain, titled_table
from coldroute.history.summary import Summary

_MOST_DOORS_SHOWN = 10


def print_findings(summary: Summary) -> None:
    console, days = Console(), summary.days
    span = f", {days[0]} to {days[-1]}," if days else ""
    console.print(
        plain(f"{summary.fleet}: {len(days)} past days{span} with {summary.events:,} events.", "bold")
    )
    for what, count in summary.left_out.items():
        console.print(plain(f"Left out: {count:,} {what}."))
    checks = titled_table("Mean error on held-out days", "", "Samples", "Fleet file", "Learnt", "Verdict")
    for check in summary.held_out:
        errors = (f"{error:.1f} {check.unit}" for error in (check.file_error, check.learnt_error))
        checks.add_row(
            check.what, f"{check.samples:,}", *errors, "beats the file" if check.is_used else "not used"
        )
    paces = titled_table("Driving time, as a factor on free roads", "Days", "From")
    for pace in summary.driving:
        paces.add_row(" ".join(pace.days), "   ".join(f"{at}\xa0{f:.2f}" for at, f in pace.slowdown.items()))
    doors = titled_table(
        "Doors furthest from their stated time", "Door", "Visits", "Stated", "Learnt", "Spread"
    )
    for door in summary.doors[:_MOST_DOORS_SHOWN]:
        minutes = (f"{each:.1f} min" for each in (door.stated_minutes, door.minutes))
        doors.add_row(plain(door.door), str(door.visits), *minutes, f"{door.spread:.0%}")
    orders = titled_table("Orders during the day", "From", "Orders", "Weight (kg)")
    for hour in summary.orders:
        orders.add_row(hour.hour, f"{hour.orders:.1f}", f"{hour.kg:,.0f}")
    for table in (table for table in (checks, paces, doors, orders) if table.rows):
        console.print(table)
    if summary.service_factor:
        console.print(
            plain(f"At a door that is new, service takes {summary.service_factor:.2f} times the stated.")
        )
    if spreads := summary.spreads:
        spread = "a leg of 15 min {leg:.0%}, a service {service:.0%}, a day {day:.0%}".format(**spreads)
        console.print(plain(f"Standard deviations: {spread}."))
    for remark in summary.remarks:
        console.print(plain(remark, "yellow"))
