"""One module a file format. Each `read` returns a Record in mV, with the file's own channels."""
