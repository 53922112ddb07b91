"""The version, in a file so that a clone that was never installed knows it too."""

VERSION = "1.2.0"
