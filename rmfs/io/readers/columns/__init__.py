"""Which row is the header, and which columns hold the ids and the quantities."""
