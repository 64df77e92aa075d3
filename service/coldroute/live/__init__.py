"""The live state of a fleet. It reads no clock and opens no socket."""
