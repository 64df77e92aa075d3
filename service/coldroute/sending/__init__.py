"""Hands an order sheet to a running fleet."""
