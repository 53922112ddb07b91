"""Pictures to step through or drag. Every frame is worked out here, and `web/diagrams` only draws it."""
