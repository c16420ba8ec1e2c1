"""Values of the problem format as text that a user types, and back."""

import re
from dataclasses import dataclass
from typing import Any

from flatsat_workbench.common import WorkbenchError, tr
from flatsat_workbench.gui.widgets.quantities import number_in, unit_in

NUMBER, POSITIVE, AMOUNT = "number", "positive", "amount"  # any; above zero; zero or above
TEXT, WORDS, ANGLES, VECTOR, DEPTHS = "text", "words", "angles", "vector", "depths"
CELSIUS, COUNT = "celsius", "count"
FLAG, CHOICE, CHOICES = "flag", "choice", "choices"


@dataclass(frozen=True)
class Field:
    key: str
    label: str
    kind: str = AMOUNT
    tip: str = ""
    hint: str = ""  # what an empty entry means
    required: bool = False
    options: tuple[str, ...] = ()

    def parse(self, text: str) -> Any:
        """Convert typed text to the field's value. An empty entry gives None, or an error if the field is required."""
        text = text.strip()
        if not text:
            if self.required:
                raise WorkbenchError(tr("{field} is needed.", field=self.label))
            return None
        if self.kind == TEXT:
            return text
        if self.kind == WORDS:
            return [word.strip() for word in text.split(",") if word.strip()] or None
        if self.kind == CELSIUS and (stated := re.fullmatch(r"(.*?) *°? ?([CKF])", text)):
            if stated[2] == "F":
                return f"{(self._number(stated[1]) - 32) / 1.8:.6g} °C"
            return f"{as_text(self._number(stated[1]))} {'K' if stated[2] == 'K' else '°C'}"
        if self.kind == DEPTHS:
            return self._depths(text)
        if self.kind == ANGLES and text.lower() == "any":
            return "any"
        if self.kind == COUNT:
            if not re.fullmatch("[0-9]{1,9}", text):
                raise WorkbenchError(tr("{field} must be a whole number, 0 or more.", field=self.label))
            return int(text)
        if self.kind not in (ANGLES, VECTOR):
            return self._number(text)
        if self.kind == ANGLES and re.search(r"\d,\d\d", text) and ";" not in text:
            raise WorkbenchError(tr("{field}: put a space after each comma between two angles.", field=self.label))
        numbers = [self._number(part) for part in re.split(r",\s+|\s*;\s*|\s+(?=[-+−\d.])", text) if part]
        if self.kind == VECTOR and len(numbers) != 3:
            raise WorkbenchError(tr("{field} needs three numbers, such as 10, 0, -5.", field=self.label))
        return numbers

    def _depths(self, text: str) -> dict[str, float]:
        before, *rest = re.split(r"([-+][xy])\b ?[=:]?", text.lower().replace("−", "-"))
        sides, depths = rest[::2], [depth.strip(" ,;") for depth in rest[1::2]]
        if before or not all(depths) or len(set(sides)) < len(sides):
            raise WorkbenchError(tr("{field} needs sides with their depths, such as +x 60, -y 40.", field=self.label))
        return dict(zip(sides, map(self._number, depths), strict=True))

    def _number(self, text: str) -> float:
        try:
            number = number_in(text.strip(), unit_in(self.label))
        except WorkbenchError as error:
            raise WorkbenchError(f"{self.label}: {error}") from error
        if self.kind == POSITIVE and number <= 0:
            raise WorkbenchError(tr("{field} must be above zero.", field=self.label))
        if self.kind in (AMOUNT, DEPTHS) and number < 0:
            raise WorkbenchError(tr("{field} cannot be negative.", field=self.label))
        return number


def as_text(value: Any) -> str:
    if isinstance(value, list):
        return ", ".join(map(as_text, value))
    if isinstance(value, dict):
        return ", ".join(f"{key} {as_text(item)}" for key, item in value.items())
    if isinstance(value, float):
        return f"{value:.12g}"
    return "" if value is None else str(value)


def component_fields() -> list[Field]:
    return [
        Field("mass", tr("Mass (kg)"), POSITIVE, tr("Leave it empty to work it out from the density.")),
        Field("density", tr("Density (kg/m³)"), POSITIVE, tr("Used with the solid's volume when there is no mass.")),
        Field("power", tr("Power (W)"), tip=tr("The heat it gives off."), hint="0"),
        Field("clearance", tr("Clearance (mm)"), tip=tr("Free space round it. Empty: the satellite's own.")),
        Field("angles", tr("Angles (°)"), ANGLES, tr("The turns it may take, such as 0, 90; or any.")),
        Field("modules", tr("Modules"), WORDS, tr("Names or tags of the modules it may use. Empty: all.")),
        Field("max_move", tr("Max move (mm)"), tip=tr("How far it may go from where it stands. Empty: no own limit.")),
        Field("cog", tr("CoG offset (mm)"), VECTOR, tr("From the box centre, base at −Z. Empty: from the solid.")),
        Field("fixed", tr("Fixed"), FLAG, tr("It stays where it stands.")),
        Field("connector", tr("Connector (mm)"), VECTOR, tr("Where its cables end, from the box centre.")),
        Field("access", tr("Access (mm)"), DEPTHS, tr("Kept free at its own sides, such as +x 60, -y 40.")),
        Field("max_temperature", tr("Limit (°C)"), CELSIUS, tr("The most that it may reach. For kelvin, type 328 K.")),
        Field("contact", tr("Contact (W/m²K)"), POSITIVE, tr("Over its footprint. Empty: as in Thermal model.")),
        Field("emissivity", tr("Emissivity"), tip=tr("With which it radiates where it covers a radiator."), hint="0"),
        Field(
            "insert", tr("Insert"), TEXT, tr("Its insert type, or one for each bolt size. Empty: by each hole's size.")
        ),
    ]


def weight_fields(objectives: list[dict[str, str]]) -> list[Field]:
    return [Field(o["name"], tr(o["label"]), tip=tr(o["meaning"]), hint="0") for o in objectives]
