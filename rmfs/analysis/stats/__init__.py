"""A module per statistical method. Tables go in, and tables come out."""
