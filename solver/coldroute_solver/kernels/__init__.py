"""The compiled hot path. Times are hours from the instance's origin, and nothing here allocates."""
