"""Configuration, and the plan of steps that follows from it."""
