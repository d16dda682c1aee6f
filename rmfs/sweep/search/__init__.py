"""A search for the best setting, among those that a study's keys span."""
