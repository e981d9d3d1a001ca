"""The method `auto`: one search for bars and sheets. docs/algorithms.md describes its steps.

`auto` is the entry, and `strategy` shares the time out between `building`, `linear` and `annealing`. Each thread is a
`lane`, and they offer their plans to one `board`. Under those lie `filling`, the `generators` and the `model`.
"""
