"""The two QRS detectors behind `detect_beats`."""
