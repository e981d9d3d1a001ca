"""Tries each stated limit at its edge and one step past it, under a cap on memory and time."""
