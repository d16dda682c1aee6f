"""From rows of text to orders and racks: a module for each way to lay them out."""
