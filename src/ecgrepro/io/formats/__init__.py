"""One module a file format. Each `describe` gives a Source, and a `read` its ECG channels as a Record, unchecked."""
