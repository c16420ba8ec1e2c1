"""The shape of a problem file. What one entry says of another is checked in `references`."""

# pydantic copies mutable defaults.
# ruff: noqa: RUF012

from typing import Annotated, Any, Literal

from pydantic import Field, StrictInt, create_model

from flatsat_engine.formats.schema.fields import (
    AS_LIST,
    AS_TABLE,
    AS_TEXT,
    FORMAT,
    WHOLE,
    Angle,
    Caption,
    Celsius,
    Conductance,
    Contour,
    Coordinate,
    Direction,
    Entry,
    FilePath,
    Flag,
    Fraction,
    Gap,
    Length,
    Mass,
    Name,
    Names,
    Number,
    Power,
    Sentence,
    Text,
    Triple,
    Weight,
    by_form,
)
from flatsat_engine.formats.schema.structure import (
    FrameEntry,
    HeatPipeEntry,
    ModuleEntry,
    ObstacleEntry,
    PanelEntry,
    PatchEntry,
    RadiatorEntry,
)
from flatsat_engine.inputs import limits
from flatsat_engine.model import Inserts, Problem, Rule, Stack, Thermal
from flatsat_engine.model.registry import KEYS, OBJECTIVES, RULES, Key


class PlacementEntry(Entry):
    """The centre of the footprint in mm, and its turn anticlockwise about +Z in degrees."""

    module: Name
    x: Coordinate
    y: Coordinate
    angle: Angle = 0.0


class HolePattern(Entry):
    """Four holes about the footprint's centre."""

    pitch: Annotated[list[Length], Field(min_length=2, max_length=2)]
    diameter: Length


class FootEntry(Entry):
    """A rectangle in the base, from the footprint's centre."""

    x: Coordinate
    y: Coordinate
    length: Length
    width: Length


class ProtrusionEntry(FootEntry):
    """The box round a screw or a baffle, from the footprint's centre. It reaches `depth` mm below the base."""

    depth: Length


class AccessEntry(Entry):
    """How deep a space is kept free for plugs and tools at each of the component's own sides, in mm."""

    plus_x: Gap = Field(0.0, alias="+x")
    minus_x: Gap = Field(0.0, alias="-x")
    plus_y: Gap = Field(0.0, alias="+y")
    minus_y: Gap = Field(0.0, alias="-y")


Size = Annotated[list[Length], Field(min_length=3, max_length=3)]
Protrusions = Annotated[list[ProtrusionEntry], Field(max_length=limits.HOLES)]
Holes = Annotated[
    Annotated[list[Triple], Field(max_length=limits.HOLES), AS_LIST] | Annotated[HolePattern, AS_TABLE],
    by_form("a list of [x, y, diameter], or {pitch = [x, y], diameter = d}"),
]
Angles = Annotated[
    Annotated[list[Angle], Field(min_length=1, max_length=limits.ANGLES), AS_LIST] | Annotated[Literal["any"], AS_TEXT],
    by_form('a list of angles, or "any"'),
]


class ComponentEntry(Entry):
    """A box to be placed."""

    name: Name
    size: Size | None = None
    """Length, width and height in mm. Needed unless there is a model."""
    mass: Mass
    """In kg."""
    power: Power = 0.0
    """Dissipated, in W."""
    clearance: Gap | None = None
    angles: Angles = [0.0, 90.0]
    modules: Names | None = None
    """Names or tags of the modules it may use; all, if left out."""
    fixed: Flag = False
    max_move: Gap | None = None
    placement: PlacementEntry | None = None
    cog: Triple = [0.0, 0.0, 0.0]
    """The centre of gravity from the box centre, in mm."""
    holes: Holes = []
    model: FilePath | None = None
    """A STEP or BREP file, with its base at -Z."""
    model_frame: FrameEntry | None = None
    """Where the model's coordinates lie in the component's own. It is centred on the base, if left out."""
    feet: Annotated[list[FootEntry], Field(max_length=limits.FEET)] = []
    """What it stands by. The model's flat base, or else the whole footprint, if left out."""
    standoff: Gap = 0.0
    """From its floor to its base, in mm."""
    gap: Coordinate = 0.0
    """How much higher it was built at its placement, in mm; negative if it is sunk. The search closes this gap."""
    protrusions: Protrusions = []
    """What reaches below its base. Unless the component is fixed, each must be centred on one of its holes."""
    grip: Length | None = None
    """From its base to its nuts, in mm. It moves only to where the panel is that thick."""
    misfits: Annotated[list[Sentence], Field(max_length=limits.HOLES)] = []
    """Sentences on parts of it that do not fit together. Each is a violation. The workbench writes these."""
    access: AccessEntry | None = None
    connector: Triple = [0.0, 0.0, 0.0]
    """Where its cables end, from the box centre, in mm."""
    contact: Conductance | None = None
    """To the skin, in W/m²·K of its whole footprint. If left out, that of the thermal table acts under its feet."""
    sole: Annotated[list[PatchEntry], Field(max_length=limits.CUTOUTS)] = []
    """Where its base passes heat, from the footprint's centre. The model's flat base, or else its feet, if left out."""
    emissivity: Fraction = 0.0
    """With which it radiates in place of the radiator that it covers."""
    max_temperature: Celsius | None = None
    """In °C."""


class TableOptions(Entry):
    """How to read a table, where that cannot be told from the file."""

    sheet: Name | None = None
    columns: dict[Name, Name] = {}
    """A heading or a column letter for each key, such as mass = "Weight" or power = "F"."""
    units: dict[Name, Name] = {}
    """The unit of each column whose heading and cells give none, such as mass = "g"."""
    ignore: list[Name] = []
    """Headings or letters of columns to leave unread."""
    order: Name | None = None
    """What the figures of a size stand for, in place of what its heading says, such as "W x H x D"."""
    line_totals: list[Literal["mass", "power"]] | None = None
    """The columns whose cells are for all of a row's components together. Left out, the table's own totals decide."""
    header_row: Annotated[StrictInt, Field(ge=0), WHOLE] | None = None
    """0 for a table without headings."""
    decimal: Literal[".", ","] | None = None
    encoding: Name | None = None


class TableFile(TableOptions):
    """Components taken from a CSV, TSV, XLSX or ODS table."""

    file: FilePath
    skip_incomplete: Flag = False
    """Leave out, and list, the rows that cannot be read whole."""


class ConnectionEntry(Entry):
    """A harness between two components."""

    source: Name = Field(alias="from")
    target: Name = Field(alias="to")
    weight: Weight = 1.0


_RULE_FORMS: dict[str, Any] = {
    "names": Names,
    "amount": Gap,
    "coordinate": Coordinate,
    "acute": Annotated[Number, Field(ge=0, lt=90)],
    "outline": Contour,
    "point": Triple,
    "direction": Direction,
}


def _rule_field(key: Key) -> tuple[Any, Any]:
    """A choice has its words in `Rule` itself."""
    kind: Any = _RULE_FORMS.get(key.form, Rule.__annotations__[key.name])
    default = getattr(Rule, key.name)
    return (kind | None, None) if default is None else (kind, default)


_RULE_FIELDS: dict[str, Any] = {
    "kind": (Annotated[Name, Field(json_schema_extra={"enum": list(RULES)})], ...),
    **{key.name: _rule_field(key) for key in KEYS},
}
RuleEntry: Any = create_model(
    "RuleEntry", __base__=Entry, __doc__="An engineering rule. Each kind takes some of these keys.", **_RULE_FIELDS
)


class ThermalEntry(Entry):
    regions: Annotated[StrictInt, Field(ge=1, le=limits.REGIONS), WHOLE] = Thermal.regions
    coverage: Annotated[Number, Field(ge=0.5, le=1)] = Thermal.coverage
    min_contact: Annotated[Number, Field(ge=0, le=1)] = Thermal.min_contact
    margin: Gap = Thermal.margin
    contact: Conductance | None = None
    """From a component to the skin, in W/m²·K."""
    pipe_coupling: Conductance | None = None
    """From a heat pipe to each skin, in W/m²·K."""
    uncertainty: Annotated[Number, Field(ge=0, le=100)] = Thermal.uncertainty
    """In K. It is added to each temperature that is held against a limit."""


class InsertsEntry(Entry):
    """Potted inserts under the mounting holes. Gaps are from the rim, in mm."""

    diameter: Length | None = None
    to_pipe: Gap = Inserts.to_pipe
    to_edge: Gap = Inserts.to_edge
    to_insert: Gap = Inserts.to_insert
    depth: Length | None = None


class StackEntry(Entry):
    """The launch stack."""

    clearance: Gap = Stack.clearance
    """Kept between each satellite and the next, in mm."""


class DrawingEntry(Entry):
    """Title block entries, and the path of a sheet template."""

    owner: Caption = ""
    number: Caption = ""
    title: Caption = ""
    date: Caption = ""
    revision: Caption = ""
    creator: Caption = ""
    approver: Caption = ""
    sheet: FilePath | None = None


class PartStateEntry(Entry):
    """A part as it was when a violation was accepted. The workbench writes these."""

    pose: Annotated[list[Number], Field(min_length=4, max_length=4)]
    shape: Annotated[list[Number], Field(max_length=64)]
    gap: Coordinate = 0.0


class WaiverEntry(Entry):
    """An accepted violation, named by the kind, the components and the subject that a result gives it."""

    kind: Name
    components: Annotated[list[Name], Field(max_length=limits.COMPONENTS)] = []
    subject: Text = ""
    reason: Sentence
    """Why it is acceptable. It is printed in the report and on the drawings."""
    amount: Annotated[Number, Field(ge=0)] | None = None
    """The waiver lapses if the violation grows beyond this."""
    parts: Annotated[list[PartStateEntry], Field(max_length=limits.COMPONENTS + 2)] = []


class ProblemFile(Entry):
    """A FlatSat Layout problem, in mm, kg, W and degrees."""

    editor_schema: Text | None = Field(None, alias="$schema")
    format: Annotated[StrictInt, Field(ge=1, le=FORMAT), WHOLE]
    name: Name
    clearance: Gap = Problem.clearance
    max_move: Gap | None = None
    max_changes: Annotated[StrictInt, Field(ge=0), WHOLE] | None = None
    """How many components may differ from their placement."""
    allow_tradeoffs: Flag = Problem.allow_tradeoffs
    grid: Annotated[Number, Field(ge=0, le=1000)] = Problem.grid
    weights: dict[Name, Weight]
    scales: dict[Name, Annotated[Number, Field(ge=1e-30, le=1e30)]] = {}
    thermal: ThermalEntry = Field(default_factory=ThermalEntry)
    inserts: InsertsEntry = Field(default_factory=InsertsEntry)
    stack: StackEntry = Field(default_factory=StackEntry)
    drawing: DrawingEntry = Field(default_factory=DrawingEntry)
    document_frame: FrameEntry | None = None
    """Where the satellite's coordinates lie in those of the CAD document that it was read from."""
    panels: Annotated[list[PanelEntry], Field(min_length=1, max_length=limits.PANELS)]
    modules: Annotated[list[ModuleEntry], Field(min_length=1, max_length=limits.MODULES)]
    heat_pipes: Annotated[list[HeatPipeEntry], Field(max_length=limits.HEAT_PIPES)] = []
    radiators: Annotated[list[RadiatorEntry], Field(max_length=limits.RADIATORS)] = []
    obstacles: Annotated[list[ObstacleEntry], Field(max_length=limits.OBSTACLES)] = []
    components: Annotated[
        Annotated[list[ComponentEntry], Field(min_length=1, max_length=limits.COMPONENTS), AS_LIST]
        | Annotated[FilePath, AS_TEXT]
        | Annotated[TableFile, AS_TABLE],
        by_form("a list of components or the path of a table"),
    ]
    connections: Annotated[list[ConnectionEntry], Field(max_length=limits.CONNECTIONS)] = []
    rules: Annotated[list[RuleEntry], Field(max_length=limits.RULES)] = []
    waivers: Annotated[list[WaiverEntry], Field(max_length=limits.RULES)] = []


def json_schema() -> dict[str, Any]:
    """A JSON Schema of problem files, for editors."""
    schema = {"$schema": "https://json-schema.org/draft/2020-12/schema", **ProblemFile.model_json_schema()}
    for key in ("weights", "scales"):
        table = schema["properties"][key]
        table.pop("propertyNames", None)
        value, table["additionalProperties"] = table["additionalProperties"], False
        table["properties"] = {name: value | {"description": item.meaning} for name, item in OBJECTIVES.items()}
    schema["$defs"]["RuleEntry"]["allOf"] = [
        {
            "if": {"properties": {"kind": {"const": name}}},
            "then": {
                "required": [key.name for key in kind.keys if key.required],
                "propertyNames": {"enum": ["kind", *(key.name for key in kind.keys)]},
            },
        }
        for name, kind in RULES.items()
    ]
    return schema
