"""Pages that take the place of the whole window, so that no other view gives an answer away."""
