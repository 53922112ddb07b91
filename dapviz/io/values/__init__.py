"""Parse columns of text cells as times and numbers."""
