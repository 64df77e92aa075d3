"""What drivers, dispatchers and monitors are told."""
