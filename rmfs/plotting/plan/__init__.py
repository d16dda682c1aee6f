"""The timeline of one plan."""
