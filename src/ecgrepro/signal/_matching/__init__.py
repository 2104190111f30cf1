"""Finding recordings that are copies of each other, or that come from one patient."""
