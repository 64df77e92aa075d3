"""A plan on standard output, for a person or for a program."""

import sys
from collections.abc import Collection

from coldroute_schemas.plan import Evaluation, Plan


def show(plan: Plan, as_json: bool, logged: Collection[str] = ()) -> None:
    """The warnings that were `logged` are on standard error already."""
    if as_json:
        print(plan.model_dump_json(indent=1, ensure_ascii=True))
        for warning in plan.warnings:
            if warning not in logged:
                print(f"warning: {warning}", file=sys.stderr)
        return

    from rich.console import Console

    from coldroute.cli.tables import faults_table, print_plan

    console = Console()
    print_plan(console, plan)
    if isinstance(plan, Evaluation):
        console.print(faults_table(plan.faults) if plan.faults else "[green]No rule is broken.")
