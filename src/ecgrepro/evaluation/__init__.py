"""Splits, metrics, intervals and verdicts, shared by every study."""
