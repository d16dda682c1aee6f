"""From a study to its grids: one for each case, option of an own group, and instance."""
