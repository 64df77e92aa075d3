"""HTTP: the API, health, metrics and the live page."""
