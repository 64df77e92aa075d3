"""Markdown tables, printed row by row as the figures come in."""


def print_row(*cells):
    print(f"| {' | '.join(map(str, cells))} |", flush=True)


def print_heading(*titles):
    print_row(*titles)
    print_row("---", *["---:"] * (len(titles) - 1))


def print_table(titles, rows):
    print_heading(*titles)
    for cells in rows:
        print_row(*cells)
