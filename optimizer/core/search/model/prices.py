"""The prices by which the search steers. Plans are compared, and bounds proven, by the true ones."""

# Stock that is dearer than all cheaper stock by more than this factor is a last resort, whatever its price.
WIDEST_GAP = 200


def steering_prices(prices: list[int], setup: int) -> list[int]:
    """With the wide gaps above the main stock narrowed, since beside them all other prices would be lost as rounding.

    The main stock comes first. No price is raised, and dearer stock stays dearer.
    """
    true = steering = max(setup, next((price for price in prices if price), 0))
    narrowed = {}
    for price in sorted(price for price in set(prices) if price > true):
        steering = max(steering + 1, min(WIDEST_GAP * steering, price * steering // true))
        narrowed[price], true = steering, price
    return [narrowed.get(price, price) for price in prices]
