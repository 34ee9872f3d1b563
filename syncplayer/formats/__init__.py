"""Audio, score and label files, in and out."""
