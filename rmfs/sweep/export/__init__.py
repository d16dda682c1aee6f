"""One run as files for the warehouse: its plan, pick list, trips and pictures."""
