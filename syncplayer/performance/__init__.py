"""How a version is played."""
