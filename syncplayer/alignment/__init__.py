"""Finding the same place in two versions."""
