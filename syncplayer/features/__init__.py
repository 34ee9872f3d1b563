"""What analysis reads from a version: tuning, pitch spectrogram and onsets."""
