"""Validating data against a schema, and rewording pydantic's errors for the user."""

from collections.abc import Iterator
from functools import cache
from typing import Any, TypeVar, get_args

from pydantic import BaseModel, TypeAdapter, ValidationError
from pydantic_core import ErrorDetails

from flatsat_engine.errors import InputError
from flatsat_engine.formats.schema.fields import FORMAT
from flatsat_engine.inputs.complaints import Complaints, Place, shown, suggestion

Schema = TypeVar("Schema", bound=BaseModel)
_MOST_ERRORS_READ = 100_000
_FORMS = ("<text>", "<table>", "<list>", "[key]")
_WANTED = {
    "float_type": "a number, without quotes or a unit",
    "finite_number": "a finite number",
    "int_type": "a whole number",
    "bool_type": "true or false, without quotes",
    "string_type": "text in quotes",
    "string_unicode": "valid Unicode text",
    "string_too_long": "at most {max_length} characters",
    "list_type": "a list in [ ]",
    "dict_type": "a table of keys and values",
    "model_type": "a table of keys and values",
    "literal_error": "{expected}",
    "greater_than_equal": "at least {ge:,.10g}",
    "less_than_equal": "at most {le:,.10g}",
    "less_than": "less than {lt:,.10g}",
    "too_short": "at least {min_length:,}",
    "too_long": "at most {max_length:,}",
}


def refuse_newer(data: Any, source: str) -> None:
    """Refuse data that is not a table or has a newer format. Call this first: a newer file's other errors mislead."""
    if not isinstance(data, dict):
        raise InputError(f"{source}: holds {shown(data)}; a problem or a result is a table of keys and values.")
    if isinstance(version := data.get("format"), int | float) and version > FORMAT:
        raise InputError(
            f"{source}: format is {shown(version)}, newer than the format {FORMAT} that this release reads; "
            "upgrade FlatSat Layout."
        )


def validate(schema: type[Schema], data: Any, complaints: Complaints, at: Place = ()) -> Schema | None:
    """Return the data parsed by the schema. If it is invalid, add its errors to `complaints` and return None."""
    try:
        return schema.model_validate(data)
    except ValidationError as failure:
        if failure.error_count() > _MOST_ERRORS_READ:
            complaints.error(at, f"{failure.error_count():,} values are wrong; check that this is the right file.")
            complaints.finish()
        for error in failure.errors(include_url=False):
            place = [key for key in error["loc"] if key not in _FORMS]
            if error["type"] == "extra_forbidden":
                key = str(error["loc"][-1])
                known = _keys_at(schema, place[:-1])
                complaints.error([*at, *place[:-1]], f"unknown key {shown(key)}; {suggestion(key, known)}")
            else:
                complaints.error([*at, *place], _wording(error))
        return None


_adapter = cache(TypeAdapter)


def if_valid(kind: Any, value: Any) -> Any:
    """Return the value parsed as `kind`, or None if it is invalid.

    This lets checks run while other values are wrong.
    """
    try:
        return _adapter(kind).validate_python(value)
    except ValidationError:
        return None


def _wording(error: ErrorDetails) -> str:
    kind, context = error["type"], error.get("ctx", {})
    if kind == "missing":
        return "is missing; add it."
    if kind == "value_error":
        return str(context["error"])
    wanted = _WANTED[kind].format(**context) if kind in _WANTED else error["msg"]
    return f"is {shown(error['input'])}; give {wanted}."


def _keys_at(schema: type[BaseModel], place: Place) -> list[str]:
    fields = {field.alias or name: field for name, field in schema.model_fields.items()}
    keys = [key for key in place if isinstance(key, str)]
    if not keys:
        return [key for key in fields if not key.startswith("$")]
    in_list = len(place) > 1 and isinstance(place[1], int)
    inner = list(_schemas_in(fields[keys[0]].annotation))
    return _keys_at(inner[0] if in_list else inner[-1], place[2 if in_list else 1 :])


def _schemas_in(annotation: Any) -> Iterator[type[BaseModel]]:
    if not get_args(annotation) and isinstance(annotation, type) and issubclass(annotation, BaseModel):
        yield annotation
    for argument in get_args(annotation):
        yield from _schemas_in(argument)
