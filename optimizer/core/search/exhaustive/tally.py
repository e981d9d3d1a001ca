"""The copies of each part in a block, packed into a few words, so that one addition joins two blocks."""

import numpy as np

from ...kernels import Ints

WORD_BITS = 62


class CopyTally:
    """Each count has a field with a guard bit above it. The last field counts all parts, against the knives."""

    def __init__(self, need: Ints, knives: int) -> None:
        limits = [*need.tolist(), knives]
        words, shifts, word, shift = [], [], 0, 0
        for limit in limits:
            if shift + limit.bit_length() + 1 > WORD_BITS:
                word, shift = word + 1, 0
            words.append(word)
            shifts.append(shift)
            shift += limit.bit_length() + 1
        self.words = word + 1
        self._word, self._shift = np.array(words), np.array(shifts)
        self._mask = np.array([(1 << limit.bit_length()) - 1 for limit in limits])
        self._guards = self._packed(self._mask + 1)
        self._headroom = self._packed(self._mask - limits)

    def _packed(self, counts: Ints) -> Ints:
        packed = np.zeros(self.words, np.int64)
        np.add.at(packed, self._word, counts << self._shift)
        return packed

    def of_one(self, part: int) -> Ints:
        counts = np.zeros(len(self._word), np.int64)
        counts[[part, -1]] = 1
        return self._packed(counts)

    def allows(self, word: int, these: Ints, those: Ints) -> np.ndarray:
        """Whether the sums keep the limits that lie in this word."""
        return ((these + self._headroom[word]) + those) & self._guards[word] == 0

    def copies(self, tallies: Ints) -> Ints:
        """From words by block to copies by block and part."""
        return ((tallies.T[:, self._word] >> self._shift) & self._mask)[:, :-1]
