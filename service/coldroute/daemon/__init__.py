"""The service around the live core: intake, slices, workers and publication."""
