"""The types of value that files hold. Numbers are finite, and bounded so that the geometry stays accurate."""

import datetime
import re
from typing import Annotated, Any, Literal

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Discriminator,
    Field,
    StrictBool,
    StrictInt,
    Tag,
    WithJsonSchema,
    model_validator,
)

from flatsat_engine.formats.schema.contours import fault_of, outline_from
from flatsat_engine.inputs import limits

FORMAT = 1
_LIKELY_KELVIN = 170, 425
_TEMPERATURE = re.compile(r" *([-+]?\d{1,9}(?:\.\d*)?) *°? ?([CK]) *")
_CONTROL_CODES = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\x7f]")


class Entry(BaseModel):
    model_config = ConfigDict(extra="forbid", defer_build=True, use_attribute_docstrings=True, protected_namespaces=())

    @model_validator(mode="before")
    @classmethod
    def _null_is_absent(cls, data: Any) -> Any:
        return {key: value for key, value in data.items() if value is not None} if isinstance(data, dict) else data


def _form(value: Any) -> str:
    return "<text>" if isinstance(value, str) else "<table>" if isinstance(value, dict) else "<list>"


def by_form(expected: str) -> Discriminator:
    """Chooses a union's member by the value's form, so that only that member's errors are reported."""
    return Discriminator(_form, custom_error_type="form", custom_error_message=expected)


AS_TEXT, AS_TABLE, AS_LIST = Tag("<text>"), Tag("<table>"), Tag("<list>")


def _printable(text: str) -> str:
    if _CONTROL_CODES.search(text):
        raise ValueError("holds a control character; type the text again without it.")
    return text


def _not_blank(text: str) -> str:
    if not text.strip():
        raise ValueError("is blank; fill it in.")
    return text


def _as_text(value: Any) -> Any:
    """Convert an unquoted date or revision, which TOML reads as a date or an integer, to text."""
    return str(value) if type(value) in (int, datetime.date) else value


def _as_whole(value: Any) -> Any:
    return int(value) if isinstance(value, float) and value.is_integer() else value


def _in_celsius(value: Any) -> Any:
    """Convert a temperature to °C, and refuse a bare number that could be in kelvin.

    A limit in kelvin that was read as °C would never be reached, so the mistake would go unnoticed.
    """
    if isinstance(value, str):
        if not (found := _TEMPERATURE.fullmatch(value.replace("−", "-"))):
            raise ValueError('is not a temperature; give a number in °C, or text such as "328 K".')
        return round(float(found[1]) - 273.15, 9) if found[2] == "K" else float(found[1])
    if type(value) in (int, float) and celsius_to_data(value) != value:
        raise ValueError(
            f"is {value:g}, which looks like kelvin; give {value - 273.15:g} for °C, "
            f'or write "{value:g} °C" if that is meant.'
        )
    return value


def celsius_to_data(celsius: float) -> float | str:
    return f"{celsius!r} °C" if _LIKELY_KELVIN[0] <= celsius <= _LIKELY_KELVIN[1] else celsius


def _not_zero(vector: list[float]) -> list[float]:
    if max(map(abs, vector)) < 1e-9:
        raise ValueError("has zero length; give a direction, such as [0, 0, 1].")
    return vector


def _valid_outline(vertices: list[list[float]]) -> list[list[float]]:
    if fault := fault_of(outline_from(vertices)):
        raise ValueError(fault)
    return vertices


Text = Annotated[str, Field(strict=True, max_length=4096), AfterValidator(_printable)]
Sentence = Annotated[Text, AfterValidator(_not_blank)]
FilePath = Sentence
Name = Annotated[
    str, Field(strict=True, max_length=limits.NAME_LENGTH), AfterValidator(_printable), AfterValidator(_not_blank)
]
Names = Annotated[list[Name], Field(min_length=1, max_length=limits.COMPONENTS)]
Caption = Annotated[Text, BeforeValidator(_as_text), WithJsonSchema({"type": ["string", "integer"]})]
Flag = StrictBool
WHOLE = BeforeValidator(_as_whole)

Number = Annotated[float, Field(strict=True, allow_inf_nan=False)]
Coordinate = Annotated[Number, Field(ge=-limits.LENGTH, le=limits.LENGTH)]
Gap = Annotated[Number, Field(ge=0, le=limits.LENGTH)]
Length = Annotated[Number, Field(ge=limits.SMALLEST_LENGTH, le=limits.LENGTH)]
Mass = Annotated[Number, Field(ge=0, le=limits.MASS)]
Power = Annotated[Number, Field(ge=0, le=limits.POWER)]
Weight = Annotated[Number, Field(ge=0, le=1e9)]
Celsius = Annotated[
    Number, Field(ge=-273.15, le=5000), BeforeValidator(_in_celsius), WithJsonSchema({"type": ["number", "string"]})
]
Fraction = Annotated[Number, Field(ge=0, le=1)]
Conductivity = Annotated[Number, Field(ge=1e-3, le=1e6)]
Conductance = Annotated[Number, Field(ge=1e-3, le=1e12)]
Angle = Annotated[Number, Field(ge=-3600, le=3600)]
Point = Annotated[list[Coordinate], Field(min_length=2, max_length=2)]
Triple = Annotated[list[Coordinate], Field(min_length=3, max_length=3)]
Direction = Annotated[Triple, AfterValidator(_not_zero)]
AnyVertices = Annotated[
    list[Annotated[list[Coordinate], Field(min_length=2, max_length=3)]],
    Field(min_length=2, max_length=limits.OUTLINE_VERTICES),
]
Vertices = Annotated[AnyVertices, AfterValidator(_valid_outline)]


class OutlineOptions(Entry):
    """Options for reading an outline from a DXF or STEP file."""

    layer: Annotated[Annotated[Name, AS_TEXT] | Annotated[Names, AS_LIST], by_form("a name or a list")] | None = None
    """The DXF layer or layers to read."""
    units: Literal["mm", "cm", "m", "in", "ft"] | None = None
    """The unit of the DXF, if the file declares none or the wrong one."""
    scale: Annotated[Number, Field(ge=0.001, le=1000)] | None = None
    """The factor for all lengths in a DXF: 2 for a view at 1:2. By default it is found from the drawn dimensions."""
    gap: Annotated[Number, Field(ge=0, le=10)] = 0.1
    """Gaps between loose ends are closed up to this width, in mm."""
    part: Annotated[StrictInt, Field(ge=1), WHOLE] | None = None
    """The part to read if the file holds several. `flatsat inspect` lists their numbers, largest first."""
    offset: Point | None = None
    """A shift [x, y] that is added to every vertex, in mm."""
    largest_hole: Gap | None = None
    """Components may cover panel openings up to this size, in mm. The default is 13 for STEP and 0 for DXF."""


class OutlineFile(OutlineOptions):
    """An outline taken from a DXF or STEP file."""

    file: FilePath


Contour = Annotated[
    Annotated[Vertices, AS_LIST] | Annotated[FilePath, AS_TEXT] | Annotated[OutlineFile, AS_TABLE],
    by_form("a list of [x, y] or the path of a DXF or STEP file"),
]
Contours = Annotated[list[Contour], Field(max_length=limits.CUTOUTS)]
