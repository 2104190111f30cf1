"""Filters, beats, delineation, f-waves, the Stockwell transform and the heart vector."""
