"""The theses’ experiments, for a corpus with reference labels."""
