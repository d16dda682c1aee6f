"""The problem itself: instances, plans, their replay and lower bounds."""
