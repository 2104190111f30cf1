"""Recurrence, entropy, heart-rate variability and time-frequency features."""
