"""The mixer and the process that feeds the sound device."""
