"""Each page's picture, from a scenario and its view alone, so that the page and an export draw the same."""
