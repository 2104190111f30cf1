"""Sepehrinia and Pooyan: whether paroxysmal AF is near, from nonlinear heart-rate variability."""
