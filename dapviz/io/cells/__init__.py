"""Convert the bytes of each supported format to a table of text cells."""
