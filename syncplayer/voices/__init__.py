"""Telling the notes of a score apart in a recording of it."""
