"""Simulated trucks, and the replay of a day on a virtual clock. It reads no clock and opens no socket."""
