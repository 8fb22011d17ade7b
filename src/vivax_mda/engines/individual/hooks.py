"""Join the mechanisms' hooks into the functions that the kernel calls."""

from collections.abc import Callable, Sequence
from typing import Any

from numba import types
from numba.extending import overload

from vivax_mda.basics.compute.inlining import inline
from vivax_mda.basics.compute.jit import INLINED, checked
from vivax_mda.model.mechanisms import MECHANISMS, with_hook
from vivax_mda.model.verbs import ACTIONS, Action

assert len(ACTIONS) <= 16, "a person has a bit for each action that they may await"


@inline
def _nothing(_: Any, arguments: Any) -> None:
    pass


def _joined(hook: str) -> Callable[..., None]:
    """It takes `Rules.is_on`, and a tuple of the hook's arguments."""

    def extended(earlier: Callable[..., None], number: int) -> Callable[..., None]:
        own = checked(getattr(MECHANISMS[number], hook))

        def call(is_on: Any, arguments: Any) -> None:
            earlier(is_on, arguments)
            if is_on[number]:
                own(*arguments)

        return inline(call)

    joined = _nothing
    for number in mechanisms_with(hook):
        joined = extended(joined, number)
    return joined


def mechanisms_with(hook: str) -> list[int]:
    return [*map(MECHANISMS.index, with_hook(hook))]


def _switch(actions: Sequence[Action]) -> Callable[..., None]:
    """It takes an action's number, and a tuple of the action's arguments."""
    if not actions:
        return _nothing
    earlier, last, own = _switch(actions[:-1]), len(actions) - 1, checked(actions[-1])

    def call(number: int, arguments: Any) -> None:
        if number == last:
            own(*arguments)
        else:
            earlier(number, arguments)

    return inline(call)


def number_of(action: Action) -> int:
    return ACTIONS.index(action)


@overload(number_of, strict=False, jit_options=INLINED)
def _number_of(action: types.Function) -> Any:
    number = number_of(action.typing_key)
    return lambda action: number


COMPILED = ("on_bite", "on_new_brood", "on_case", "on_round", "on_quarter")
on_bite, on_new_brood, on_case, on_round, on_quarter = map(_joined, COMPILED)
act = _switch(ACTIONS)
