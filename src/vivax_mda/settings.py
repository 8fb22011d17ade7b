"""The base of validated, immutable settings, whose errors are sentences."""

from collections.abc import Callable, Mapping
from typing import Any

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, ValidationError

from vivax_mda.errors import InputError, unknown_key
from vivax_mda.quantities import optional


def key(default: Any, read: Callable[[Any], Any], meaning: str) -> Any:
    """Declare a key by its default, its reader and its line in the key reference."""
    field = Field(default, description=meaning, json_schema_extra={"expects": str(read)})
    field.metadata.append(BeforeValidator(optional(read) if default is None else read))
    return field


class Settings(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", defer_build=True)

    def __init__(self, /, **keys: Any) -> None:
        try:
            super().__init__(**keys)
        except ValidationError as error:
            raise InputError(*map(self._sentence, error.errors())) from None
        if problems := self._conflicts():
            raise InputError(*problems)

    def _conflicts(self) -> list[str]:
        """Faults that lie between keys."""
        return []

    @classmethod
    def _sentence(cls, error: Mapping[str, Any]) -> str:
        name = str(error["loc"][0])
        if error["type"] == "extra_forbidden":
            return f"{name}: {unknown_key(name, cls.model_fields)}"
        return f"{name}: {error.get('ctx', {}).get('error', error['msg'])}"

    @classmethod
    def _reader(cls, name: str) -> Callable[[Any], Any]:
        return cls.model_fields[name].metadata[-1].func
