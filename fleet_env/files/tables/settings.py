"""Scenario values that say how to read a table."""

from typing import Annotated, Any

from pydantic import (
    AfterValidator,
    Field,
    PlainSerializer,
    ValidatorFunctionWrapHandler,
    WrapValidator,
)


class _Hashable(dict[str, str]):
    """Settings are cache keys."""

    def __hash__(self) -> int:  # type: ignore[override]
        return hash(frozenset(self.items()))


def no_words() -> Any:
    """An empty mapping is not dumped, so that older files still match."""
    return Field(default_factory=_Hashable, exclude_if=lambda words: not words)


def _keep_whole_one(value: Any, check: ValidatorFunctionWrapHandler) -> Any:
    return 1 if type(value) is int and value == 1 else check(value)


Words = Annotated[dict[str, str], AfterValidator(_Hashable)]
# A stored scenario holds 1.0 where no rate was given, so the integer stands for a stated 1.
KEEP_WHOLE_ONE = WrapValidator(_keep_whole_one)
AS_IT_IS = PlainSerializer(lambda value: value)
