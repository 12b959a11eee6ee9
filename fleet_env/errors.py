"""The error raised for a user's mistake, and the wording shared by its messages."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from difflib import get_close_matches
from importlib import import_module
from typing import Any

MAX_QUOTED_CHARACTERS = 100
MAX_LISTED_CHOICES = 40


class InputError(ValueError):
    """A file, setting or action that cannot be used. The message names the place and the cause."""


class MissingExtra(InputError, ImportError):
    """An optional library is not installed."""


class UnknownKeys(InputError):
    """Settings hold `keys` that their table does not take."""

    def __init__(self, message: str, keys: Iterable[str] = ()) -> None:
        super().__init__(message)
        self.keys = list(keys)


class UnknownKeyword(InputError, TypeError):
    """A constructor was given a keyword that it does not take. `gym.make` raises it anew."""


@contextmanager
def blaming(origin: str) -> Iterator[None]:
    """Say which file or agent an `InputError` from further in is about."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{origin}: {error}") from None


def require_at_most(limit: int, count: int, what: str) -> None:
    """Refuse a size, such as a product of settings that are each allowed."""
    if count > limit:
        raise InputError(f"{what}: {count:,} is more than the limit of {limit:,}")


def quote(value: Any) -> str:
    """A value as a message shows it: only the start of a long one."""
    text = repr(value)
    return text if len(text) <= MAX_QUOTED_CHARACTERS else f"{text[:MAX_QUOTED_CHARACTERS]}..."


def suggest(word: str, known: Iterable[str]) -> str:
    """Point from a word that was not recognised to the nearest known one, or list the choices."""
    choices = list(known)
    if not choices:
        return "it takes none"
    # A dotted key also goes by its last part, so that `notice_days` finds `slots.notice_days`.
    spellings = {each.rpartition(".")[2]: each for each in choices} | {c: c for c in choices}
    if nearest := get_close_matches(word, spellings, n=1):
        return f"did you mean {spellings[nearest[0]]!r}?"
    depth = min(each.count(".") for each in choices)
    listed = [each for each in choices if each.count(".") == depth]
    more = ", ..." * (len(listed) > MAX_LISTED_CHOICES)
    return f"choose from {', '.join(listed[:MAX_LISTED_CHOICES])}{more}"


def import_extra(module: str, extra: str) -> Any:
    """An optional library, or an error that says how to install it."""
    try:
        return import_module(module)
    except ImportError as error:
        raise MissingExtra(
            f"this needs the {extra} extra ({error}); in a clone of fleet-env, run "
            f'pip install ".[{extra}]"'
        ) from error
