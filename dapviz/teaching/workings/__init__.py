"""Step-by-step calculations, done as a person would do them by hand. The teaching diagrams draw the results."""
