"""Temperature records: what was carried when, laid over what the probes read."""
