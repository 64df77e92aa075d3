"""The formats that coldroute reads and writes: problems, events and plans."""
