"""Kernels that choose what to offer a generator, and how often to cut the layout that it makes."""
