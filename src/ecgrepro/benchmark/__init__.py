"""Scoring anyone's method on our tasks: `list_tasks`, `load_task` and `evaluate`."""
