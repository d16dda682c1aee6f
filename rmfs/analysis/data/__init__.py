"""Result tables: reading, checking and ordering them."""
