"""Simulated trucks, and the replay of a day on a virtual clock."""
