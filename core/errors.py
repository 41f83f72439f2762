"""The ways in which work ends without a result."""

import re

# Longer than any path: it is quoted from damaged input, and would bury the remedy.
_ENDLESS_WORD = re.compile(r"(\S{40})\S{260,}")


class InputError(ValueError):
    """Input that cannot be used. The message is for the user: it names cause and remedy."""

    def __init__(self, message: str) -> None:
        super().__init__(_ENDLESS_WORD.sub(r"\1…", message))


class WholeRunError(InputError):
    """Bad input that is no single zone's fault, so that going on with the others is no use."""


class Cancelled(Exception):
    """The user stopped the work."""
