"""The steps that run on HiGHS: column generation, its rounding, and the exact program for small problems."""
