"""Arguments worked out in numbers, the slow way that a person would follow. The diagrams draw them."""
