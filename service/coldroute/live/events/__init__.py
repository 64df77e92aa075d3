"""Takes in events: each once, on the day that it is about, in whatever order they come."""
