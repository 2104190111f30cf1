"""RR intervals, and the features that tell kinds of beat apart."""
