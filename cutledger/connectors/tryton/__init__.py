"""The connector for Tryton. docs/tryton.md says which side owns each figure.

A round compares the two sides and books the difference, so a round that was broken off is mended by the next one.
`rounds` runs the steps: `catalogue`, `orders`, `progress`, `arrivals` and `consumption`.
"""
