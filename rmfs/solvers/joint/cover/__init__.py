"""Starts for problems in which few racks need come twice: find a small cover, then order it."""
