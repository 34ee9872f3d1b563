"""Notes, chords and clicks as sound."""
