"""Reads departures, deliveries and returns from where a truck stays."""
