"""The online algorithms, one a file: its kernel, pseudocode, sentences and guarantees."""
