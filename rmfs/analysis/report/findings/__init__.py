"""What the statistics say, in plain sentences."""
