"""The cells of a sweep: a full grid, explicit cases or a sampled design."""
