"""What the library needs to run: its paths, caches, compiled kernels, threads and processes."""
