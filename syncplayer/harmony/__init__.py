"""Chords and keys per version, and what the versions agree on."""
