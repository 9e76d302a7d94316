"""Result folders, and the formats of the files in them."""
