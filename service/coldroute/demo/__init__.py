"""Simulated trucks on a real broker, and the demo that is made of them."""
