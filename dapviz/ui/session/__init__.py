"""A browser tab's state on the server, and how actions reach it. docs/development.md gives an overview."""
