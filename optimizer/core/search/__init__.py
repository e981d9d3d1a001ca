"""The method `auto`: one search for bars and sheets. docs/algorithms.md describes its steps.

`auto` is the entry, and `strategy` shares the time out between `building`, `linear` and `annealing`. Every `thread`
offers its plans to one `scoreboard`. Under those lie `filling`, the `generators`, the shop's `rules` and the
`model`. `ties` chooses among the plans of the best cost.
"""
