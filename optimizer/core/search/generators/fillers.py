"""The generators as the search calls them, and how hard each works."""

from functools import cached_property
from typing import Any, NamedTuple

import numba

from ...layout import GENERATOR
from .bars import fill_bar
from .free import fill_free
from .strips import fill_strips


class Pointer(numba.types.WrapperAddressProtocol):
    """A generator as a function pointer, so that the search is compiled once for all generators.

    Numba would also accept the generator itself, but would look up its address on every call.
    """

    _numba_type_ = numba.types.FunctionType(GENERATOR)

    def __init__(self, generator: Any) -> None:
        self._generator = generator

    @cached_property
    def _address(self) -> int:
        return numba.types.CompileResultWAP(self._generator.overloads[GENERATOR.args]).__wrapper_address__()

    def __wrapper_address__(self) -> int:
        return self._address

    def signature(self) -> Any:
        return GENERATOR


class Filler(NamedTuple):
    """A generator and its settings. `tries` and `window` are those of a Style."""

    fill: Any
    effort: int  # for one layout among many
    tries: int
    window: int
    pricing_effort: int
    steps_per_iteration: int  # of `recut`; an iteration is about a millisecond of work


BARS = Filler(Pointer(fill_bar), effort=40, tries=2, window=400, pricing_effort=400, steps_per_iteration=100)
STRIPS = Filler(Pointer(fill_strips), effort=12, tries=2, window=100, pricing_effort=40, steps_per_iteration=5)
ROUTER = Filler(Pointer(fill_free), effort=40, tries=1, window=60, pricing_effort=150, steps_per_iteration=1)
