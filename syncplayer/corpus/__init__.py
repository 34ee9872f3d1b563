"""Many works at once: analysing them, their statistics, and experiments on their reference labels."""
