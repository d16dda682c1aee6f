"""Tables for people: which columns each has, under which headings."""
