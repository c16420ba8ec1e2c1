"""The schema of a problem file. References between entries are checked in `formats/checks/references.py`."""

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
from flatsat_engine.formats.schema.manufacture import (
    DrawingEntry,
    DrilledHoles,
    InsertsEntry,
    InsertTypes,
    TolerancesEntry,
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
from flatsat_engine.model import Problem, Rule, Stack, Thermal
from flatsat_engine.model.inserts import LARGEST_BOLT_HOLE
from flatsat_engine.model.registry import KEYS, OBJECTIVES, RULES, Key


class PlacementEntry(Entry):
    """The position of the footprint's centre in mm, and its rotation anticlockwise about +Z in degrees."""

    module: Name
    x: Coordinate
    y: Coordinate
    angle: Angle = 0.0


class HolePattern(Entry):
    """Four holes at the corners of a rectangle that is centred on the footprint."""

    pitch: Annotated[list[Length], Field(min_length=2, max_length=2)]
    """The distances between the holes along X and Y, in mm."""
    diameter: Length


class FootEntry(Entry):
    """A rectangular foot. x and y locate its centre, measured from the footprint's centre in mm."""

    x: Coordinate
    y: Coordinate
    length: Length
    width: Length


class ProtrusionEntry(FootEntry):
    """The bounding box of a screw or a baffle below the base. x and y are measured from the footprint's centre."""

    depth: Length
    """How far it reaches below the base, in mm."""


class AccessEntry(Entry):
    """The depth of the space kept free for plugs and tools at each of the component's own sides, in mm."""

    plus_x: Gap = Field(0.0, alias="+x")
    minus_x: Gap = Field(0.0, alias="-x")
    plus_y: Gap = Field(0.0, alias="+y")
    minus_y: Gap = Field(0.0, alias="-y")


Size = Annotated[list[Length], Field(min_length=3, max_length=3)]
Protrusions = Annotated[list[ProtrusionEntry], Field(max_length=limits.HOLES)]
Holes = Annotated[
    Annotated[list[Triple], Field(max_length=limits.HOLES), AS_LIST]
    | Annotated[HolePattern, AS_TABLE]
    | Annotated[Literal["model"], AS_TEXT],
    by_form('a list of [x, y, diameter], {pitch = [x, y], diameter = d}, or "model"'),
]
Angles = Annotated[
    Annotated[list[Angle], Field(min_length=1, max_length=limits.ANGLES), AS_LIST] | Annotated[Literal["any"], AS_TEXT],
    by_form('a list of angles, or "any"'),
]


class ComponentEntry(Entry):
    """A piece of equipment, which is placed as a box."""

    name: Name
    size: Size | None = None
    """Length, width and height in mm. Required unless there is a model."""
    mass: Mass
    """The mass, in kg."""
    power: Power = 0.0
    """The heat that the component dissipates, in W."""
    clearance: Gap | None = None
    """The gap kept round the component, in mm. The default is the problem's clearance."""
    angles: Angles = [0.0, 90.0]
    """The allowed rotations in degrees, or "any"."""
    modules: Names | None = None
    """Names or tags of the modules in which the component may be placed. By default it may use all of them."""
    fixed: Flag = False
    """Whether the component must stay at its placement."""
    max_move: Gap | None = None
    """How far the component may move from its placement, in mm. The default is the problem's max_move."""
    placement: PlacementEntry | None = None
    """Where the component is in the baseline layout."""
    cog: Triple = [0.0, 0.0, 0.0]
    """The centre of gravity, measured from the centre of the box in mm."""
    holes: Holes = []
    """Mounting holes: a list of [x, y, diameter] from the footprint's centre in mm, or a pattern of four.

    "model" takes the round holes in the base of the model.
    """
    largest_hole: Length = LARGEST_BOLT_HOLE
    """With holes = "model", wider openings than this are not bolt holes. In mm."""
    insert: Annotated[Annotated[Name, AS_TEXT] | Annotated[Names, AS_LIST], by_form("a name or a list")] | None = None
    """The insert type for its holes, or a type for each bolt size. By default each hole's size chooses the type."""
    model: FilePath | None = None
    """A STEP or BREP file of the component, with its base facing -Z."""
    model_frame: FrameEntry | None = None
    """The model's frame within the component's frame. By default the model is centred and stands on the base."""
    feet: Annotated[list[FootEntry], Field(max_length=limits.FEET)] = []
    """The areas on which the component stands. The default is the model's flat base, or else the whole footprint."""
    standoff: Gap = 0.0
    """The height of the component's base above the mounting surface, in mm."""
    gap: Coordinate = 0.0
    """How far the base is raised at the placement, in mm; negative if it is sunk. The search closes this gap."""
    protrusions: Protrusions = []
    """Parts that reach below the base. Unless the component is fixed, each must be centred on one of its holes."""
    grip: Length | None = None
    """The distance from the base to the nuts, in mm. The component moves only to where the panel is that thick."""
    misfits: Annotated[list[Sentence], Field(max_length=limits.HOLES)] = []
    """Descriptions of the component's parts that do not fit together.

    Each is a violation. The workbench writes them.
    """
    access: AccessEntry | None = None
    connector: Triple = [0.0, 0.0, 0.0]
    """The point where the component's cables end, measured from the centre of the box in mm."""
    contact: Conductance | None = None
    """Contact conductance to the skin, in W/m²·K of the whole footprint.

    By default thermal.contact acts at the feet.
    """
    sole: Annotated[list[PatchEntry], Field(max_length=limits.CUTOUTS)] = []
    """The areas of the base that pass heat, measured from the footprint's centre.

    The default is the model's flat base, or else the feet.
    """
    emissivity: Fraction = 0.0
    """The component's emissivity. Where it covers a radiator, the component radiates instead of the skin."""
    max_temperature: Celsius | None = None
    """The highest allowed temperature, in °C."""


class TableOptions(Entry):
    """Options for reading an equipment table."""

    sheet: Name | None = None
    """The name of the workbook sheet to read."""
    columns: dict[Name, Name] = {}
    """A heading or a column letter for each key, such as mass = "Weight" or power = "F"."""
    units: dict[Name, Name] = {}
    """The unit of each column whose heading and cells do not state one, such as mass = "g"."""
    ignore: list[Name] = []
    """Headings or letters of the columns to ignore."""
    order: Name | None = None
    """The order of the three numbers in a size cell, such as "W x H x D". It overrides the column's heading."""
    line_totals: list[Literal["mass", "power"]] | None = None
    """The columns that give a row's total rather than the value per component. By default the table's totals decide."""
    header_row: Annotated[StrictInt, Field(ge=0), WHOLE] | None = None
    """The number of the row that holds the headings, or 0 for a table without headings."""
    decimal: Literal[".", ","] | None = None
    """The decimal mark."""
    encoding: Name | None = None
    """The text encoding of a CSV or TSV file, such as cp1252 or gbk."""


class TableFile(TableOptions):
    """Components taken from a CSV, TSV, XLSX or ODS table."""

    file: FilePath
    skip_incomplete: Flag = False
    """Whether rows that cannot be read completely are skipped with a warning instead of refused."""


class ConnectionEntry(Entry):
    """A harness between two components."""

    source: Name = Field(alias="from")
    target: Name = Field(alias="to")
    weight: Weight = 1.0
    """The factor of this connection in the harness objective."""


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
    """Return the type and default of a rule's key. A key with fixed choices takes its type from `Rule`."""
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
    """The number of strips along X for the region_spread objective."""
    coverage: Annotated[Number, Field(ge=0.5, le=1)] = Thermal.coverage
    """The fraction of a pipe's width that a footprint must cover to be on the pipe."""
    min_contact: Annotated[Number, Field(ge=0, le=1)] = Thermal.min_contact
    """The fraction of a footprint's length that must lie along a pipe to be on the pipe."""
    margin: Gap = Thermal.margin
    """The mounting error, in mm, that must not change which pipes a moved component is on."""
    contact: Conductance | None = None
    """The contact conductance from a component to the skin, in W/m²·K."""
    pipe_coupling: Conductance | None = None
    """The conductance from a heat pipe to each skin, in W/m²·K."""
    uncertainty: Annotated[Number, Field(ge=0, le=100)] = Thermal.uncertainty
    """The uncertainty, in K, that is added to each temperature before it is compared with its limit."""


class StackEntry(Entry):
    """The launch stack."""

    clearance: Gap = Stack.clearance
    """The gap between adjacent satellites, in mm."""


class PartStateEntry(Entry):
    """The position and shape of a part when a violation was accepted. The workbench writes these entries."""

    pose: Annotated[list[Number], Field(min_length=4, max_length=4)]
    shape: Annotated[list[Number], Field(max_length=64)]
    gap: Coordinate = 0.0


class WaiverEntry(Entry):
    """An accepted violation, identified by the kind, components and subject that it has in a result."""

    kind: Name
    components: Annotated[list[Name], Field(max_length=limits.COMPONENTS)] = []
    subject: Text = ""
    reason: Sentence
    """Why the violation is acceptable. This text is printed in the report and on the drawings."""
    amount: Annotated[Number, Field(ge=0)] | None = None
    """The waiver lapses if the violation grows beyond this amount."""
    parts: Annotated[list[PartStateEntry], Field(max_length=limits.COMPONENTS + 2)] = []


class ProblemFile(Entry):
    """A FlatSat Layout problem, in mm, kg, W and degrees."""

    editor_schema: Text | None = Field(None, alias="$schema")
    format: Annotated[StrictInt, Field(ge=1, le=FORMAT), WHOLE]
    name: Name
    clearance: Gap = Problem.clearance
    """The gap kept round each component that has no clearance of its own, in mm."""
    max_move: Gap | None = None
    """How far a component may move from its placement, in mm. By default there is no limit."""
    max_changes: Annotated[StrictInt, Field(ge=0), WHOLE] | None = None
    """How many components may differ from their placement."""
    allow_tradeoffs: Flag = Problem.allow_tradeoffs
    """Whether an objective may end worse than it is in a legal baseline."""
    grid: Annotated[Number, Field(ge=0, le=1000)] = Problem.grid
    """The step to which the search rounds positions, in mm."""
    weights: dict[Name, Weight]
    """The weight of each objective in the score. An objective that is left out has a weight of 0."""
    scales: dict[Name, Annotated[Number, Field(ge=1e-30, le=1e30)]] = {}
    """The divisor of each objective in the score. The default is the objective's value in the baseline."""
    thermal: ThermalEntry = Field(default_factory=ThermalEntry)
    inserts: InsertsEntry = Field(default_factory=InsertsEntry)
    insert_types: Annotated[
        Annotated[InsertTypes, AS_LIST] | Annotated[FilePath, AS_TEXT], by_form("a list of types or the path of one")
    ] = []
    """The kinds of insert: a list, the path of a TOML file that lists them, or "illustrative"."""
    tolerances: TolerancesEntry = Field(default_factory=TolerancesEntry)
    stack: StackEntry = Field(default_factory=StackEntry)
    drawing: DrawingEntry = Field(default_factory=DrawingEntry)
    document_frame: FrameEntry | None = None
    """The satellite's frame within the coordinates of the CAD document from which the problem was read."""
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
    drilled: Annotated[
        Annotated[DrilledHoles, AS_LIST] | Annotated[FilePath, AS_TEXT], by_form("a list of holes or a folder")
    ] = []
    """The inserts that the panels have already: a list, or the folder of the export from which they were drilled."""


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
