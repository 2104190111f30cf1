"""Ghafari, Ghaffari and Pourjafari: the frontal heart vector drawn through time."""
