"""Mohammadi and others: the focus of an atrial tachycardia, by sparse representation of beats."""
