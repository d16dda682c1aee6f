"""Pictures of one simulation."""
