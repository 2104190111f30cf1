"""The studies. Each is a package that reads in running order; see docs/development.md."""
