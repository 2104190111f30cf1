"""The two ways in which `delineate` finds wave boundaries."""
