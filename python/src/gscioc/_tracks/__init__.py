"""Recorded tracks, and the models that predict them."""
