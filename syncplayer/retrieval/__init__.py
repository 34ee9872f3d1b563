"""Finding the same music again: in a passage, within a piece, in a collection, in another copy."""
