"""Read the packets, flows and acks of a packet capture, which is the only format that does not become a table."""
