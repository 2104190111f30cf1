"""The studies. Each is a package that reads in running order; see docs/development.md."""

from ecgrepro._compat import moved_names

__getattr__ = moved_names(__name__)
