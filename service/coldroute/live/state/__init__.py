"""What a fleet remembers. Instants are seconds since the epoch, and durations are seconds."""
