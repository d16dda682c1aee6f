"""From a study's keys and values to a table of runs."""
