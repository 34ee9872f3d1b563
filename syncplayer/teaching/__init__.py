"""Ear training and blind listening."""
