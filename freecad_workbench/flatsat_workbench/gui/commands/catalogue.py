"""Every command: its icon, words and action; and how the toolbar groups them."""

from collections.abc import Callable
from dataclasses import dataclass

from flatsat_workbench.common import Data, tr
from flatsat_workbench.gui.commands import defining
from flatsat_workbench.gui.commands.faces import add_fields_of_view, set_connectors
from flatsat_workbench.gui.dialogs import files
from flatsat_workbench.gui.dialogs.equipment import edit_equipment
from flatsat_workbench.gui.dialogs.relations import edit_connections, edit_rules
from flatsat_workbench.gui.dialogs.settings import edit_settings
from flatsat_workbench.gui.dialogs.setup import set_up_engine
from flatsat_workbench.gui.dialogs.thermal import edit_thermal_model
from flatsat_workbench.gui.docks.carried import CarriedDock
from flatsat_workbench.gui.docks.check import CheckDock
from flatsat_workbench.gui.docks.guide import Guide
from flatsat_workbench.gui.docks.levels import LevelsDock
from flatsat_workbench.gui.link import with_description
from flatsat_workbench.gui.manufacture.construction import edit_construction
from flatsat_workbench.gui.manufacture.datums import edit_datums
from flatsat_workbench.gui.manufacture.drilled import edit_drilled_holes
from flatsat_workbench.gui.manufacture.inserts import edit_insert_types
from flatsat_workbench.gui.qt import ICONS, reporting
from flatsat_workbench.gui.selection import active_document
from flatsat_workbench.gui.tasks.optimize import OptimizePanel
from flatsat_workbench.gui.tasks.studies import open_changes, open_tradeoffs


@dataclass(frozen=True)
class Command:
    icon: str
    text: str
    tip: str
    action: Callable[[], object]
    needs_document: bool = True

    @property
    def name(self) -> str:
        return "FlatSat_" + self.icon.title().replace("-", "")

    def GetResources(self) -> Data:
        # NoTransaction: each action opens its own undo step, if it changes anything.
        icon = str(ICONS / f"{self.icon}.svg")
        return {"Pixmap": icon, "MenuText": self.text, "ToolTip": self.tip, "CmdType": "NoTransaction ForEdit"}

    def IsActive(self) -> bool:
        return not self.needs_document or active_document() is not None

    def Activated(self) -> None:
        reporting(self.action)()


@dataclass(frozen=True)
class Group:
    """A toolbar button with a drop-down list of commands."""

    key: str
    text: str
    members: tuple[Command, ...]

    @property
    def name(self) -> str:
        return f"FlatSat_{self.key}Group"

    def GetCommands(self) -> tuple[str, ...]:
        return tuple(member.name for member in self.members)

    def GetResources(self) -> Data:
        return {"MenuText": self.text, "ToolTip": self.text, "CmdType": "NoTransaction ForEdit"}

    def IsActive(self) -> bool:
        return any(member.IsActive() for member in self.members)


SET_UP = "FlatSat_SetUp"


def every_command() -> list[Command]:
    return [*_file_commands(), *_model_commands(), *_manufacture_commands(), *_layout_commands()]


def toolbar() -> list[Command | Group | None]:
    """Return the toolbar's entries in workflow order. None stands for a separator."""
    commands = {command.icon: command for command in every_command()}

    def group(key: str, text: str, icons: str) -> Group:
        return Group(key, text, tuple(commands[icon] for icon in icons.split()))

    return [
        commands["steps"],
        group("Problem", tr("Problem"), "new import export-problem"),
        None,
        group("Structure", tr("Structure"), "panel levels module keep-out"),
        group(
            "Parts", tr("Parts"), "components carried add-step replace mounting-face holes connector field-of-view pin"
        ),
        commands["equipment"],
        group("Rules", tr("Rules"), "rules connections settings"),
        group("Heat", tr("Heat"), "heat-pipe bond radiator thermal"),
        group("Manufacture", tr("Manufacture"), "construction datums inserts drilled"),
        None,
        commands["check"],
        group("Search", tr("Search"), "optimize changes tradeoffs"),
        group("Show", tr("Show"), "colour-temperature colour-power colour-mass centre ghosts"),
        None,
        group("Export", tr("Export"), "export-step export-dxf export-report"),
    ]


def _described(action: Callable[[Data], object]) -> Callable[[], None]:
    return lambda: with_description(action)


def _in_check(action: Callable[[CheckDock], object]) -> Callable[[], None]:
    return _described(lambda description: action(CheckDock.open(description)))


def _file_commands() -> list[Command]:
    def export(kind: str, text: str, tip: str) -> Command:
        return Command(f"export-{kind}", text, tip, lambda: files.export(kind, text.rstrip("…")))

    new = _described(files.new_from_template)
    return [
        Command("steps", tr("Steps"), tr("Show what is done and what comes next"), Guide.open, False),
        Command("set-up", tr("Set up the engine…"), tr("Install or update the engine"), set_up_engine, False),
        Command("new", tr("New from template…"), tr("Start from an example satellite"), new, False),
        Command("import", tr("Import problem…"), tr("Open a problem or result file"), files.import_problem, False),
        Command("export-problem", tr("Export problem…"), tr("Save as a problem file"), files.export_problem),
        export("step", tr("Export STEP…"), tr("Write the satellite as a STEP assembly")),
        export("dxf", tr("Export drawings…"), tr("Write DXF cutting files, drawings and hole tables")),
        export("report", tr("Export report…"), tr("Write an HTML report for a design review")),
    ]


def _model_commands() -> list[Command]:
    return [
        Command("panel", tr("Panel…"), tr("Make the selected plate or sketch a panel"), defining.define_panel),
        Command("levels", tr("Levels and obstacles"), tr("Show what was read of the panels"), LevelsDock.open),
        Command(
            "module", tr("Module…"), tr("Make the selected face or sketch a mounting area"), defining.define_module
        ),
        Command("heat-pipe", tr("Heat pipe…"), tr("Make heat pipes of lines or solids"), defining.define_heat_pipes),
        Command("bond", tr("Bond heat pipes…"), tr("Join two pipes by a conductance"), defining.bond_heat_pipes),
        Command("radiator", tr("Radiator…"), tr("Let the selected face or sketch lose heat"), defining.define_radiator),
        Command("thermal", tr("Thermal model…"), tr("Enter the sandwich and the contacts"), edit_thermal_model),
        Command("keep-out", tr("Keep-out…"), tr("Keep components off the selected area"), defining.define_keep_out),
        Command("components", tr("Components…"), tr("Make the selected parts components"), defining.define_components),
        Command("add-step", tr("Add parts from STEP…"), tr("Make a component of each file"), defining.add_step_parts),
        Command("carried", tr("Carried parts"), tr("Show and change what moves with each part"), CarriedDock.open),
        Command("replace", tr("Replace part…"), tr("Take a new revision from a STEP file"), defining.replace_part),
        Command("mounting-face", tr("Mounting face"), tr("Mount a part by this face"), defining.set_mounting_faces),
        Command("holes", tr("Hole pattern…"), tr("Take bolt holes from a part's base"), defining.take_hole_patterns),
        Command("connector", tr("Connector…"), tr("End cables at this face, with room for plugs"), set_connectors),
        Command("field-of-view", tr("Field of view…"), tr("Keep a cone from this face free"), add_fields_of_view),
        Command("pin", tr("Pin or unpin"), tr("Keep the selected components where they stand"), defining.toggle_pins),
        Command("equipment", tr("Equipment table…"), tr("Edit mass, power, clearance and more"), edit_equipment),
        Command("rules", tr("Rules…"), tr("Edit distances, fields of view and other rules"), _described(edit_rules)),
        Command("connections", tr("Connections…"), tr("Edit the cables between components"), edit_connections),
        Command("settings", tr("Weights and settings…"), tr("Say what counts as better"), _described(edit_settings)),
    ]


def _manufacture_commands() -> list[Command]:
    return [
        Command("construction", tr("Construction…"), tr("Say what each panel is made of"), edit_construction),
        Command("datums", tr("Datums…"), tr("Measure from the two selected edges or holes"), edit_datums),
        Command("inserts", tr("Insert types…"), tr("Edit the inserts for each bolt"), _described(edit_insert_types)),
        Command("drilled", tr("Drilled holes…"), tr("Keep clear of an earlier export's holes"), edit_drilled_holes),
    ]


def _layout_commands() -> list[Command]:
    power = _in_check(lambda dock: dock.toggle_colour("power"))
    mass = _in_check(lambda dock: dock.toggle_colour("mass"))
    heat = _in_check(lambda dock: dock.toggle_colour("temperature"))
    centre, ghosts = _in_check(lambda dock: dock.centre.toggle()), _in_check(lambda dock: dock.ghosts.toggle())
    return [
        Command("check", tr("Check"), tr("Show objectives and violations as you edit"), _described(CheckDock.open)),
        Command("optimize", tr("Optimize…"), tr("Search for a better layout"), _described(OptimizePanel)),
        Command("changes", tr("Best few changes…"), tr("See which parts are worth moving"), _described(open_changes)),
        Command("tradeoffs", tr("Trade-offs…"), tr("Compare several good layouts"), _described(open_tradeoffs)),
        Command("colour-power", tr("Colour by power"), tr("Shade the components by their power"), power),
        Command("colour-mass", tr("Colour by mass"), tr("Shade the components by their mass"), mass),
        Command("colour-temperature", tr("Colour by temperature"), tr("Shade the panels and components"), heat),
        Command("centre", tr("Centre of mass"), tr("Mark the satellite's centre of mass"), centre),
        Command("ghosts", tr("Old positions"), tr("Show where parts stood before the last Apply"), ghosts),
    ]
