"""The two ways in which a request fails: it was refused, or nobody knows what became of it."""


class RefusedError(Exception):
    """The server said no, and changed nothing. `code` is the stable word for why, and the text is for people."""

    def __init__(self, status: int, code: str, detail: str) -> None:
        super().__init__(detail)
        self.status = status
        self.code = code


class NoAnswerError(Exception):
    """No whole answer came. A write may or may not have been done."""
