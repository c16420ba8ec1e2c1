"""The Levels dock, which shows how the panels were read and lets the user turn levels and obstacles on and off."""

from collections.abc import Callable
from functools import partial
from typing import Any

from FreeCAD import Placement, Rotation, Vector

from flatsat_workbench.common import Data, Document, WorkbenchError, tr
from flatsat_workbench.document.editing import defining
from flatsat_workbench.document.geometry.axes import Z
from flatsat_workbench.document.geometry.outlines import face_from
from flatsat_workbench.document.obstacles import near_panels
from flatsat_workbench.document.parts.bounds import quick_bounds
from flatsat_workbench.document.parts.occurrence import Occurrence
from flatsat_workbench.document.reading import reach_of, read_components
from flatsat_workbench.document.storage.records import one_undo_step
from flatsat_workbench.document.structure import strays
from flatsat_workbench.document.structure.modules import Structure, read_structure
from flatsat_workbench.document.structure.panels import SIDES, Plate
from flatsat_workbench.gui.docks.dock import Dock
from flatsat_workbench.gui.overlay import Colour, arrow, solid_box, tinted
from flatsat_workbench.gui.qt import (
    BAD,
    QtCore,
    QtGui,
    QtWidgets,
    button,
    check_state,
    column,
    is_checked,
    label,
    reporting,
    say,
    text_list,
)
from flatsat_workbench.gui.selection import require_selection, select
from flatsat_workbench.waiting import keep_alive, long_work

_LEVELS: tuple[Colour, ...] = (
    (0.30, 0.69, 0.42),
    (0.30, 0.56, 0.86),
    (0.93, 0.78, 0.25),
    (0.62, 0.45, 0.80),
    (0.25, 0.75, 0.78),
    (0.90, 0.55, 0.70),
)
_OBSTACLE: Colour = (0.88, 0.25, 0.15)
_FRONT: Colour = (0.05, 0.10, 0.45)
_PROUD = 0.1  # mm between a tint and its face, so that the two do not flicker
_MOST_OPENINGS_DRAWN = 100


class LevelsDock(Dock):
    def __init__(self, document: Document) -> None:
        super().__init__(document, tr("FlatSat levels and obstacles"), "FlatSatLevels")
        self._figures, self._nothing = label(name="figures"), label(tr("No other solid is in the way."), "nothing")
        self._levels, self._obstacles = text_list("levels"), text_list("obstacles")
        self._switches: dict[Any, list[Callable[[bool], object]]] = {self._levels: [], self._obstacles: []}
        self._parts: list[Occurrence] = []
        for view in self._switches:
            view.itemChanged.connect(partial(self._ticked, view))
        self._obstacles.itemClicked.connect(lambda item: select([self._parts[self._obstacles.row(item)]]))
        self._confirm = button(tr("Use the levels as ticked"), "confirm", self._confirm_levels)
        self._confirm.hide()
        tip = tr("For what is not really there, such as a fairing envelope. A container stands for all in it.")
        self.fill(
            column(
                self._figures,
                label(tr("Components may stand on the ticked levels:")),
                self._levels,
                self._confirm,
                label(tr("They keep clear of the ticked solids:")),
                self._obstacles,
                self._nothing,
                button(tr("Ignore what is selected"), "ignore", self._ignore_selection, tip),
            )
        )

    def refresh(self) -> None:
        for view, switches in self._switches.items():
            view.clear()
            switches.clear()
        try:
            with long_work(tr("Reading the model…")):
                self._show(read_structure(self._document, []))
        except WorkbenchError as error:
            say(self._figures, str(error), BAD)
            for layer in ("levels", "obstacles", "front"):
                self._overlay.draw(layer, [])

    def _show(self, structure: Structure) -> None:
        figures = [_figures(plate, structure.frame) for plate in structure.plates.values()]
        say(self._figures, "\n\n".join([*figures, *structure.lost_levels]))
        self._confirm.setVisible(bool(structure.lost_levels))
        self._overlay.draw("front", [front_arrow(plate, structure.frame) for plate in structure.plates.values()])
        self._show_levels(structure)
        self._show_obstacles(structure)

    def _show_levels(self, structure: Structure) -> None:
        tints = []
        for name, plate in structure.plates.items():
            for side in SIDES:
                for number, offset in enumerate(plate.offsets(side)):
                    colour, is_on = _LEVELS[number % len(_LEVELS)], not plate.is_off(side, offset)
                    z = plate.surface_z(side, offset)
                    text = tr(
                        "{panel} {side} at z = {z:g}: {where}",
                        panel=name,
                        side=side,
                        z=round(z, 3) + 0.0,
                        where=_where(offset),
                    )
                    self._add(self._levels, text, colour, is_on, partial(_switch_level, plate, side, offset))
                    for floor in _floors(plate, side, offset) if is_on else ():
                        keep_alive()
                        tints.append(tinted(face_from(floor, z + SIDES[side] * _PROUD), structure.frame, colour))
        self._overlay.draw("levels", tints)

    def _show_obstacles(self, structure: Structure) -> None:
        """List and draw the obstacles by their bounding boxes.

        They are not measured exactly, because most of them will be made components next.
        """
        document, frame = self._document, structure.frame
        found = strays.stray_solids(document, with_broken_links=False)
        near = near_panels(found, structure, reach_of(read_components(document, structure)))
        self._parts, tints = [stray.part for stray in near], []
        for stray in near:
            bounds = quick_bounds(stray.leaves, frame)
            low, high = (round(z, 1) + 0.0 for z in (bounds.ZMin, bounds.ZMax))
            text = tr("{item}: from z = {low:g} to {high:g}", item=stray.part.label, low=low, high=high)
            switch = partial(_switch_obstacle, document, stray.part)
            self._add(self._obstacles, text, _OBSTACLE, not stray.is_ignored, switch)
            if not stray.is_ignored:
                sides = (bounds.XLength, bounds.YLength, bounds.ZLength)
                tints.append(solid_box(frame.multiply(Placement(bounds.Center, Rotation())), sides, _OBSTACLE, 0.6, 1))
        self._overlay.draw("obstacles", tints)
        self._obstacles.setVisible(bool(self._parts))
        self._nothing.setVisible(not self._parts)

    def _add(self, view: Any, text: str, colour: Colour, is_on: bool, switch: Callable[[bool], object]) -> None:
        swatch = QtGui.QPixmap(14, 14)
        swatch.fill(QtGui.QColor.fromRgbF(*colour))
        item = QtWidgets.QListWidgetItem(QtGui.QIcon(swatch), text)
        item.setCheckState(check_state(is_on))
        view.addItem(item)
        self._switches[view].append(switch)

    def _ticked(self, view: Any, item: Any) -> None:
        # Defer the edit, since it rebuilds the list that is still handling the click.
        QtCore.QTimer.singleShot(0, reporting(partial(self._switches[view][view.row(item)], is_checked(item))))

    def _confirm_levels(self) -> None:
        with one_undo_step(self._document, tr("Edit panel")):
            for plate in read_structure(self._document, []).plates.values():
                still_off = [(side, now) for side, _, now in plate.levels_off if now is not None]
                defining.edit_panel(plate.record, {"levels_off": still_off})

    def _ignore_selection(self) -> None:
        parts = require_selection(tr("the solids that are not in the way"))
        with one_undo_step(self._document, tr("Ignore solids")):
            for part in parts:
                strays.set_ignored(self._document, part, True)


def _switch_level(plate: Plate, side: str, offset: float, is_on: bool) -> None:
    others = [(s, o) for s in SIDES for o in plate.offsets(s) if plate.is_off(s, o) and (s, o) != (side, offset)]
    with one_undo_step(plate.record.Document, tr("Turn level on") if is_on else tr("Turn level off")):
        defining.edit_panel(plate.record, {"levels_off": others if is_on else [*others, (side, offset)]})


def _switch_obstacle(document: Document, part: Occurrence, counts: bool) -> None:
    with one_undo_step(document, tr("Count obstacle") if counts else tr("Ignore solids")):
        strays.set_ignored(document, part, not counts)


def _where(offset: float) -> str:
    if not offset:
        return tr("the face")
    depth = round(abs(offset), 3)
    return tr("{depth:g} mm deep", depth=depth) if offset < 0 else tr("{depth:g} mm proud", depth=depth)


def _floors(plate: Plate, side: str, offset: float) -> list[Data]:
    # A grid of holes takes long to draw, and adds nothing to the picture.
    return [
        {"outline": floor["outline"], "cutouts": [c for c in floor.get("cutouts", ()) if len(c) > 2 or is_few]}
        for floor in plate.floors(side, offset)
        for is_few in [len(floor.get("cutouts", ())) <= _MOST_OPENINGS_DRAWN]
    ]


def _figures(plate: Plate, frame: Any) -> str:
    data, bounds, up = plate.data, plate.face.BoundBox, frame.Rotation.multVec(Z)
    axes = [f"{'+' if part > 0 else '−'}{axis}" for axis, part in zip("XYZ", up, strict=True) if abs(part) > 1 - 1e-9]
    front = axes[0] if axes else "({:.2f}, {:.2f}, {:.2f})".format(*up)
    size = " × ".join(f"{round(side, 2):g}" for side in (bounds.XLength, bounds.YLength))
    lines = (
        tr("{item}: {size} mm, {mass:.4g} kg", item=data["name"], size=size, mass=data["mass"]),
        tr("Thickness: {thickness:g} mm overall", thickness=round(data["thickness"], 3)),
        tr("Front: towards {direction} of the model", direction=front),
        tr(
            "Cut-outs: {cutouts}. Holes that may be covered: {holes}",
            cutouts=len(data["cutouts"]),
            holes=len(data.get("holes", ())),
        ),
    )
    return "\n".join(lines)


def front_arrow(plate: Plate, frame: Any) -> Any:
    bounds = plate.face.BoundBox
    foot = Placement(Vector(bounds.Center.x, bounds.Center.y, plate.z_range[1]), Rotation())
    return arrow(frame.multiply(foot), bounds.DiagonalLength / 5, tr("front"), _FRONT)
