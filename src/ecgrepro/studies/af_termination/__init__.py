"""Mihandoost: whether an episode of AF is about to end, from the Stockwell map of its f-waves."""
