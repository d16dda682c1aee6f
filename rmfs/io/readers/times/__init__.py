"""The times of orders: ``finding`` their columns, ``parsing`` one, and a value ``per_order``."""
