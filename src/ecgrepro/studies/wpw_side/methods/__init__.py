"""The ways of answering this study's question, a file each."""
