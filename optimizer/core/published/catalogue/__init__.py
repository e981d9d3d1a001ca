"""Every set of parts that one piece of stock can hold, each with a real layout."""

from .listing import PartSet, PatternCatalogue, StoppedError

__all__ = ["PartSet", "PatternCatalogue", "StoppedError"]
