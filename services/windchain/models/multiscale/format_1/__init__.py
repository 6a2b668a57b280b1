"""Multiscale models as the first release stored them. They still simulate; none is fitted."""
