"""The shared signal tools, measured against public reference annotations."""
