"""A part's colour on screen. It follows from its mark, so like parts share it in every pattern and on every page."""

from colorsys import hls_to_rgb
from functools import cache

from .plan import MARK_LETTERS

# In turns of the colour wheel. Steps of the golden angle keep marks that follow each other far apart.
FIRST_HUE, GOLDEN_ANGLE = 0.58, 0.381966
LIGHTNESSES, SATURATION = (0.55, 0.42), 0.75
# After so many steps a hue comes close to an earlier one, and the lightness changes.
HUES_APART = 8


@cache
def colour_of(mark: str) -> str:
    number = 0
    for letter in mark:
        number = number * len(MARK_LETTERS) + MARK_LETTERS.index(letter) + 1
    index = number - 1
    lightness = LIGHTNESSES[index // HUES_APART % len(LIGHTNESSES)]
    channels = hls_to_rgb((FIRST_HUE + index * GOLDEN_ANGLE) % 1, lightness, SATURATION)
    return "#" + "".join(f"{round(255 * channel):02x}" for channel in channels)
