"""Plans as files for drivers, maps and people."""
