"""The horizontal bands that the window and exported figures are made of."""
