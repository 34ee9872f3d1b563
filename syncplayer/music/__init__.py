"""Values only: pitches, chords, keys, notes, bars, time maps and labels."""
