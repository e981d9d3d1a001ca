"""A plan as PTX (Pattern Exchange), the format that beam saws' software imports. It has not been tried on a saw."""

from .writer import UNTESTED, patterns_ptx

__all__ = ["UNTESTED", "patterns_ptx"]
