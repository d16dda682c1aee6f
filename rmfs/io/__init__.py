"""Files in and out: tables of any format, the readers on top of them, and plans."""
