"""The floor in motion: one engine, the policies that steer it, and its log."""
