"""Rebuilding the networks in `signal/networks`. Each module's `train(headers)` gives its JSON file's content.

The other two learn from the detector's beats, so `qrs` comes first.
"""
