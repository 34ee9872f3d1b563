"""The work, its edits, its file, the cache and the analysis pipeline."""
