"""Files and links: traffic that users bring, and scenarios that they keep."""
