"""Each fills one piece of stock from an offer of parts. Bars and sheets differ in nothing else."""
