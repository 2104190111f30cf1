"""Seeded synthetic ECGs."""
