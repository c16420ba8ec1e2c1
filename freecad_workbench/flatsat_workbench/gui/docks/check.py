"""The Check dock, which checks the layout again after each edit."""

from collections.abc import Callable
from functools import partial
from typing import Any

from FreeCAD import Vector

from flatsat_workbench.common import Data, Document, WorkbenchError, tr
from flatsat_workbench.document.carried import carrying
from flatsat_workbench.document.editing.copies import hide
from flatsat_workbench.document.editing.history import note_verdict, old_placements
from flatsat_workbench.document.editing.write_back import moves_in
from flatsat_workbench.document.parts.occurrence import locate
from flatsat_workbench.document.reading import Reading, read_document
from flatsat_workbench.document.storage import records, waivers
from flatsat_workbench.document.storage.records import one_undo_step
from flatsat_workbench.document.structure.strays import BrokenLinkError
from flatsat_workbench.gui.dialogs.accepting import accept_violations
from flatsat_workbench.gui.docks.dock import Dock
from flatsat_workbench.gui.link import EngineLink, show_error
from flatsat_workbench.gui.manufacture.marks import datum_marks, drilled_marks
from flatsat_workbench.gui.overlay import (
    RED,
    Colour,
    coloured_part,
    coloured_skin,
    free_space,
    from_bytes,
    ghost_box,
    marker,
    solid_box,
)
from flatsat_workbench.gui.qt import BAD, QtWidgets, button, column, label, row, say, show_status, slim
from flatsat_workbench.gui.selection import select
from flatsat_workbench.gui.widgets.figures import Legend, ObjectiveTable, verdict, worst_margin
from flatsat_workbench.gui.widgets.findings import Findings

_SCALE: tuple[Colour, ...] = ((1.0, 0.96, 0.72), (0.98, 0.58, 0.2), (0.62, 0.05, 0.15))  # also ordered in greyscale
_COLOUR_KEYS = (None, "power", "mass", "temperature")


class CheckDock(Dock):
    def __init__(self, document: Document, description: Data) -> None:
        super().__init__(document, tr("FlatSat check"), "FlatSatCheck")
        self._shown: tuple[Reading, Data] | None = None
        self._spaces: list[Data] = []
        self._edited_meanwhile = False
        self._link = EngineLink(lambda error: show_error(error, self._fail))
        # Temperatures use a second engine, so that a long solve never delays the check after the next drag.
        self._heat_link = EngineLink(lambda error: show_error(error, self._fail))
        self._awaiting_heat: Reading | None = None
        self._heat: Data | None = None
        self._on_closing.callback(self._link.close)
        self._on_closing.callback(self._heat_link.close)

        self._verdict, self._summary, self._legend = label(name="verdict"), label(name="summary"), Legend()
        self._accepting = row(
            slim(button(tr("Accept…"), "accept", self._accept_chosen, tr("Waive the violation that you clicked."))),
            slim(button(tr("Accept all as built…"), "accept_all", self._accept_all, tr("Waive every violation."))),
            None,
        )
        self._withdrawing = button(tr("Withdraw the waiver"), "withdraw", self._withdraw)
        self._remedy: Callable[[], object] = lambda: None
        self._remedy_button = button("", "remedy", lambda: self._remedy())
        self._table = ObjectiveTable(description["objectives"], document)
        self._findings = Findings("notes", self._accepting, self._remedy_button)
        self._withdrawing.hide()
        for view in (self._findings.violations, self._findings.waivers):
            view.itemClicked.connect(lambda item: self._point_out(self._findings.at(item)))
        self.colour = QtWidgets.QComboBox(objectName="colour")
        self.colour.addItems(
            [tr("Parts' own colours"), tr("Colour by power"), tr("Colour by mass"), tr("Colour by temperature")]
        )
        self.centre = QtWidgets.QCheckBox(tr("Centre of mass"), objectName="centre")
        self.ghosts = QtWidgets.QCheckBox(tr("Old positions"), objectName="ghosts")
        self.spaces = QtWidgets.QCheckBox(tr("Fields of view and access zones"), objectName="spaces", checked=True)
        for signal in (self.colour.currentIndexChanged, self.centre.toggled, self.ghosts.toggled, self.spaces.toggled):
            signal.connect(lambda _: self._draw())
        again = button(tr("Check again"), "again", self.refresh, tr("It also checks by itself after each edit."))
        views = (self.colour, self._legend, row(self.centre, self.ghosts), self.spaces)
        self.fill(
            column(self._verdict, self._findings, self._withdrawing, self._table, self._summary, *views, again, None)
        )

    def toggle_colour(self, key: str) -> None:
        index = _COLOUR_KEYS.index(key)
        self.colour.setCurrentIndex(0 if self.colour.currentIndex() == index else index)

    def refresh(self) -> None:
        say(self._verdict, tr("Checking…"))
        self._edited_meanwhile, self._awaiting_heat = self._link.busy, None
        if self._link.busy:
            return
        try:
            reading = read_document(self._document)
        except WorkbenchError as error:
            self._fail(str(error))
            self._offer_remedy(error)
            return
        self._link.request(
            "check", partial(self._geometry_checked, reading), problem=reading.problem, temperatures=False
        )

    def _geometry_checked(self, reading: Reading, answer: Data) -> None:
        if self._edited_meanwhile:  # a verdict on the model as it was would mislead
            self.refresh()
            return
        self._show(reading, answer)
        if reading.problem.get("radiators"):
            if answer["result"]["feasible"]:
                say(self._verdict, tr("The geometry is in order. Temperatures follow…"))
            self._awaiting_heat = reading
            self._ask_for_heat()

    def _ask_for_heat(self) -> None:
        if (reading := self._awaiting_heat) and not self._heat_link.busy:
            self._heat_link.request(
                "check", partial(self._heat_checked, reading), problem=reading.problem, colours=True
            )

    def _heat_checked(self, reading: Reading, answer: Data) -> None:
        if reading is self._awaiting_heat:
            self._awaiting_heat = None
            self._show(reading, answer)
        self._ask_for_heat()

    def _fail(self, message: str) -> None:
        self._shown = None
        say(self._verdict, tr("The model cannot be checked."), BAD)
        self._list([message], [])
        self._table.hide()
        self._summary.hide()

    def _show(self, reading: Reading, answer: Data) -> None:
        result, self._heat = answer["result"], answer.get("heat")
        self._shown, self._spaces = (reading, result), answer["spaces"]
        say(self._verdict, *verdict(result))
        if not (reading.problem.get("radiators") and result["feasible"] and "temperatures" not in result):
            note_verdict(reading, result["feasible"])
        self._list([], [*reading.notes, *answer["warnings"]])
        self._table.show_values(result)
        self._table.show()
        holes = reading.problem.get("drilled")
        drilled = [tr("Drilled holes, drawn as rings: {count}", count=len(holes))] if holes else []
        say(self._summary, "\n".join([_mass_line(result), *_heat_lines(result), *drilled]))

    def _list(self, faults: list[str], notes: list[str]) -> None:
        self._findings.show_lines(faults, notes, *(self._shown or ()))
        self._accepting.setVisible(bool(self._shown and self._shown[1]["violations"]))
        self._remedy_button.hide()
        self._withdrawing.hide()
        self._overlay.draw("culprits", [])
        self._draw()

    def _offer_remedy(self, error: WorkbenchError) -> None:
        def in_one_step(title: str, action: Callable[[], object]) -> None:
            with one_undo_step(self._document, title):
                action()

        action: Callable[[], object]
        if isinstance(error, carrying.LeftBehindError):
            title, action = tr("Bring the carried parts along"), partial(carrying.bring_along, self._document)
        elif isinstance(error, BrokenLinkError):
            title, action = tr("Hide the broken link"), partial(hide, error.link, self._document)
        else:
            return
        self._remedy = partial(in_one_step, title, action)
        self._remedy_button.setText(title)
        self._remedy_button.show()

    def _chosen(self, view: Any) -> Data:
        if not view.selectedItems() or (violation := self._findings.at(view.selectedItems()[0])) is None:
            raise WorkbenchError(tr("First click a violation in the list."))
        return violation

    def _accept_chosen(self) -> None:
        violation = self._chosen(self._findings.violations)
        accept_violations(self._document, [violation], violation["message"])

    def _accept_all(self) -> None:
        count = len(self._shown[1]["violations"]) if self._shown else 0
        accept_violations(self._document, None, tr("Violations to accept: {count}", count=count))

    def _withdraw(self) -> None:
        with one_undo_step(self._document, tr("Withdraw waivers")):
            waivers.withdraw(self._document, [self._chosen(self._findings.waivers)])

    def _point_out(self, violation: Data | None) -> None:
        if self._shown is None or violation is None:
            return
        reading = self._shown[0]
        self._withdrawing.setVisible("reason" in violation)
        names = [*violation["components"], violation["subject"]]
        components = [reading.components[name] for name in violation["components"] if name in reading.components]
        others = [reading.obstacles[name].part for name in names if name in reading.obstacles]
        if violation["kind"] == "clash" and (plate := reading.structure.plates.get(violation["subject"])):
            others += plate.parts
        pipe = records.by_name(self._document, records.HEAT_PIPE).get(violation["subject"])
        select([component.part for component in components] + others + ([locate(pipe)] if pipe else []))
        self._overlay.draw(
            "culprits",
            (solid_box(component.pose(), component.box.size, RED, 0.15, grow=3) for component in components),
        )

    def _draw(self) -> None:
        layers: dict[str, list[Any]] = {
            name: [] for name in ("colours", "centre", "ghosts", "spaces", "datums", "drilled")
        }
        self._legend.hide()
        if self._shown is not None:
            reading, result = self._shown
            if (key := _COLOUR_KEYS[self.colour.currentIndex()]) == "temperature":
                layers["colours"] = self._heat_colours(reading)
            elif key:
                layers["colours"] = self._coloured(reading, key)
            if self.centre.isChecked() and result["centre_of_mass"]:
                layers["centre"] = [marker(reading.structure.frame.multVec(Vector(*result["centre_of_mass"])), RED)]
            if self.spaces.isChecked():
                layers["spaces"] = [free_space(space, reading.structure.frame) for space in self._spaces]
            layers["drilled"] = drilled_marks(reading.problem.get("drilled", []), reading.structure)
            for panel in reading.problem["panels"]:
                plate = reading.structure.plates[panel["name"]]
                layers["datums"] += datum_marks(plate, panel.get("datums", {}), reading.structure.frame)
            if self.ghosts.isChecked():
                earlier = moves_in(reading, old_placements(reading))
                layers["ghosts"] = [
                    ghost_box(reading.pose_for(p), reading.components[p["name"]].box.size) for p in earlier
                ]
        for name, nodes in layers.items():
            self._overlay.draw(name, nodes)

    def _heat_colours(self, reading: Reading) -> list[Any]:
        """Return the nodes that show temperatures.

        During a solve there are none, since the old colours would mislead.
        """
        if not reading.problem.get("radiators"):
            show_status(tr("There are no temperatures without a radiator. Use FlatSat > Radiator."))
        if not (heat := self._heat):
            return []
        self._legend.show_scale([*map(from_bytes, heat["stops"])], heat["low"], heat["high"], "°C")
        boxes = ((reading.components[name], from_bytes(colour)) for name, colour in heat["components"].items())
        skins = (coloured_skin(skin, reading.structure.frame) for skin in heat["skins"])
        return [*skins, *(coloured_part(component, colour) for component, colour in boxes)]

    def _coloured(self, reading: Reading, key: str) -> list[Any]:
        most = max(component.data.get(key, 0) for component in reading.components.values())
        self._legend.show_scale(_SCALE, 0, most, "W" if key == "power" else "kg")
        return [
            solid_box(component.pose(), component.box.size, _shade(component.data.get(key, 0) / (most or 1)), grow=1)
            for component in reading.components.values()
        ]


def _mass_line(result: Data) -> str:
    if result["mass"] is None:
        return tr("Mass properties are shown once every component has a place.")
    centre = ", ".join(f"{round(value, 1) + 0.0:.1f}" for value in result["centre_of_mass"])
    return tr("{mass:.4g} kg, centred at ({centre}) mm", mass=result["mass"], centre=centre)


def _heat_lines(result: Data) -> list[str]:
    lines = []
    if celsius := result.get("temperatures", {}).get("components"):
        name = max(celsius, key=celsius.get)
        lines.append(tr("Hottest: {item}, {celsius:.1f} °C", item=name, celsius=celsius[name]))
    if margin := worst_margin(result):
        lines.append(tr("Worst margin: {item}, {margin:.1f} K", item=margin[0], margin=margin[1]))
    return lines


def _shade(fraction: float) -> Colour:
    low, high = _SCALE[:2] if fraction <= 0.5 else _SCALE[1:]
    mix = 2 * fraction - (fraction > 0.5)
    red, green, blue = (a + (b - a) * mix for a, b in zip(low, high, strict=True))
    return red, green, blue
