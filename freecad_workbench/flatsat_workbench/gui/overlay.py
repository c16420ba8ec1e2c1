"""Shapes drawn over the 3D view. They are not part of the document, so removing them leaves no trace."""

from collections.abc import Iterable, Sequence
from typing import Any

import FreeCADGui
from pivy import coin

from flatsat_workbench.common import Data, Document, Shape
from flatsat_workbench.document.components.measured import Component
from flatsat_workbench.document.geometry.axes import Z
from flatsat_workbench.document.parts.occurrence import Occurrence

Colour = tuple[float, float, float]
RED: Colour = (0.9, 0.1, 0.1)
_FREE: dict[str, Colour] = {"access": (0.55, 0.35, 0.9), "field_of_view": (0.05, 0.7, 0.65)}
_EDGE: Colour = (0.1, 0.12, 0.15)
_GHOST: Colour = (0.45, 0.45, 0.5)


class Overlay:
    def __init__(self, document: Document, name: str) -> None:
        self._document = document
        self._hidden: dict[str, int] = {}
        self._layers: dict[str, Any] = {}
        self._root = coin.SoSeparator()
        self._root.setName(name)
        unpickable = coin.SoPickStyle()
        unpickable.style = coin.SoPickStyle.UNPICKABLE
        self._root.addChild(unpickable)
        self._views = FreeCADGui.getDocument(document.Name).mdiViewsOfType("Gui::View3DInventor")
        self._scenes = [view.getSceneGraph() for view in self._views]
        for scene in self._scenes:
            scene.addChild(self._root)

    def draw(self, layer: str, nodes: Iterable[Any]) -> None:
        """Replace what a layer shows."""
        if layer not in self._layers:
            self._layers[layer] = coin.SoSeparator()
            self._layers[layer].setName(layer)
            self._root.addChild(self._layers[layer])
        self._layers[layer].removeAllChildren()
        for node in nodes:
            self._layers[layer].addChild(node)

    def faces_away(self, pose: Any) -> bool:
        """Whether a component with this pose stands on the side of its panel that a view does not see."""
        return any(pose.Rotation.multVec(Z).dot(view.getViewDirection()) > 0 for view in self._views)

    def hide(self, parts: Iterable[Occurrence]) -> None:
        """Hide just these parts, in the scene only: `Visibility` would change the document."""
        for name, mode in self._hidden.items():
            obj = self._document.getObject(name)
            if obj is not None and obj.Visibility:
                obj.ViewObject.SwitchNode.whichChild = mode
        self._hidden = {}
        for obj in (part.object for part in parts if part.array_index is None):
            if obj.Visibility and obj.Document == self._document and obj.Name not in self._hidden:
                self._hidden[obj.Name] = obj.ViewObject.SwitchNode.whichChild.getValue()
                obj.ViewObject.SwitchNode.whichChild = coin.SO_SWITCH_NONE

    def remove(self, document_is_closing: bool = False) -> None:
        if not document_is_closing:
            self.hide([])
        for scene in self._scenes:
            scene.removeChild(self._root)
        self._scenes, self._views = [], []


def solid_box(pose: Any, size: Iterable[float], colour: Colour, transparency: float = 0.0, grow: float = 0.0) -> Any:
    sides = [side + 2 * grow for side in size]
    return _group(_transform(pose), _material(colour, transparency), _cube(sides), _edges(sides, _EDGE, 0xFFFF))


def seen_through(pose: Any, size: Iterable[float], colour: Colour) -> Any:
    """A tinted box with dashed edges that shows through anything in front of it, such as its own panel."""
    node, sides = coin.SoAnnotation(), list(size)
    node.addChild(_group(_transform(pose), _unlit(colour, 0.75), _cube(sides), _edges(sides, colour, 0xFF3F, 2.5)))
    return node


def ghost_box(pose: Any, size: Iterable[float]) -> Any:
    return _group(_transform(pose), _edges(list(size), _GHOST, 0xF0F0))


def tinted(shape: Shape, placement: Any, colour: Colour) -> Any:
    """A face in one flat colour."""
    points, facets = shape.tessellate(0.2)
    corners, mesh = coin.SoCoordinate3(), coin.SoIndexedFaceSet()
    corners.point.setValues(0, len(points), [tuple(point) for point in points])
    _join(mesh, facets)
    return _group(_transform(placement), _unlit(colour), _both_sides(), corners, mesh)


def free_space(space: Data, frame: Any) -> Any:
    """Draw an access zone or a cone from the engine, whose coordinates are in the satellite's `frame`."""
    colour = RED if space["is_blocked"] else _FREE.get(space["kind"], _GHOST)
    corners, faces, lines = coin.SoCoordinate3(), coin.SoIndexedFaceSet(), coin.SoIndexedLineSet()
    corners.point.setValues(0, len(space["corners"]), space["corners"])
    _join(faces, space["faces"])
    _join(lines, space["lines"])
    # A zone lies on the panel and against its component, and would flicker with their faces.
    in_front, style = coin.SoPolygonOffset(), coin.SoDrawStyle()
    in_front.factor, in_front.units, style.lineWidth = -1, -1, 1.5
    filled = _group(_unlit(colour, 0.7 if space["is_blocked"] else 0.82), _both_sides(), in_front, faces)
    group = _group(_transform(frame), corners, filled, _unlit(colour), style, lines)
    group.setName("blocked" if space["is_blocked"] else "free")
    return group


def coloured_skin(skin: Data, frame: Any) -> Any:
    """One of the engine's meshes with a colour at each corner."""
    corners, faces, colours, binding = (
        coin.SoCoordinate3(),
        coin.SoIndexedFaceSet(),
        coin.SoBaseColor(),
        coin.SoMaterialBinding(),
    )
    corners.point.setValues(0, len(skin["corners"]), skin["corners"])
    colours.rgb.setValues(0, len(skin["colours"]), [*map(from_bytes, skin["colours"])])
    binding.value = coin.SoMaterialBinding.PER_VERTEX_INDEXED
    _join(faces, skin["faces"])
    return _group(_transform(frame), _unlit(_GHOST), _both_sides(), colours, binding, corners, faces)


def coloured_part(component: Component, colour: Colour) -> Any:
    """A coloured shell just outside the part. It is only lightly shaded, so that its colour matches the legend."""
    matter = component.matter
    if matter.is_box:
        sides = [side + 2 for side in component.box.size]
        return _group(_transform(component.pose()), _unlit(colour), _cube(sides), _edges(sides, _EDGE, 0xFFFF))
    (points, facets), corners, faces = matter.skin, coin.SoCoordinate3(), coin.SoIndexedFaceSet()
    corners.point.setValues(0, len(points), points)
    _join(faces, facets)
    material, hints = _material(tuple(0.45 * part for part in colour)), coin.SoShapeHints()
    material.emissiveColor.setValue(*(0.6 * part for part in colour))
    hints.vertexOrdering, hints.creaseAngle = coin.SoShapeHints.COUNTERCLOCKWISE, 0.5
    return _group(_transform(component.part.placement()), material, hints, corners, faces)


def from_bytes(colour: list[int]) -> Colour:
    return colour[0] / 255, colour[1] / 255, colour[2] / 255


def arrow(placement: Any, length: float, text: str, colour: Colour) -> Any:
    """An arrow along the placement's Z, with `text` at its tip. It shows through anything in front of it."""
    barb = length / 6
    points: list[tuple[float, ...]] = [
        (0, 0, 0),
        (0, 0, length),
        (barb / 2, 0, length - barb),
        (-barb / 2, 0, length - barb),
    ]
    points += [(0, barb / 2, length - barb), (0, -barb / 2, length - barb)]
    corners, lines, style = coin.SoCoordinate3(), coin.SoIndexedLineSet(), coin.SoDrawStyle()
    corners.point.setValues(0, len(points), points)
    indices = [index for end in (0, 2, 3, 4, 5) for index in (1, end, -1)]
    lines.coordIndex.setValues(0, len(indices), indices)
    style.lineWidth = 3
    tip, font, word = coin.SoTranslation(), coin.SoFont(), coin.SoText2()
    tip.translation.setValue(0, 0, 1.1 * length)
    font.size, word.string, word.justification = 16, text, coin.SoText2.CENTER
    node = coin.SoAnnotation()
    node.addChild(_group(_transform(placement), _unlit(colour), style, corners, lines, tip, font, word))
    return node


def lines_through(runs: list[list[tuple[float, float, float]]], frame: Any, colour: Colour) -> Any:
    """Polylines in the coordinates of `frame`. They show through anything in front of them."""
    points = [point for run in runs for point in run]
    corners, lines, style, node = coin.SoCoordinate3(), coin.SoLineSet(), coin.SoDrawStyle(), coin.SoAnnotation()
    corners.point.setValues(0, len(points), points)
    lines.numVertices.setValues(0, len(runs), [*map(len, runs)])
    style.lineWidth = 2
    node.addChild(_group(_transform(frame), _unlit(colour), style, corners, lines))
    return node


def marker(point: Any, colour: Colour) -> Any:
    """A target of constant size on screen, seen through whatever is in front."""
    coordinates = coin.SoCoordinate3()
    coordinates.point.setValue(*point)
    node = coin.SoAnnotation()
    node.addChild(coordinates)
    for size, shade in ((19, _EDGE), (15, (1.0, 1.0, 1.0)), (9, colour)):
        style = coin.SoDrawStyle()
        style.pointSize = size
        node.addChild(_group(_unlit(shade), style, coin.SoPointSet()))
    return node


def _edges(sides: list[float], colour: Colour, pattern: int, width: float = 1.5) -> Any:
    corners = coin.SoCoordinate3()
    points = [[side * ((n >> axis & 1) - 0.5) for axis, side in enumerate(sides)] for n in range(8)]
    corners.point.setValues(0, len(points), points)
    lines = coin.SoIndexedLineSet()
    indices = [i for n in range(8) for bit in (1, 2, 4) if not n & bit for i in (n, n | bit, -1)]
    lines.coordIndex.setValues(0, len(indices), indices)
    style = coin.SoDrawStyle()
    style.lineWidth, style.linePattern = width, pattern
    return _group(_unlit(colour), style, corners, lines)


def _join(node: Any, runs: Iterable[Iterable[int]]) -> None:
    indices = [index for run in runs for index in (*run, -1)]
    node.coordIndex.setValues(0, len(indices), indices)


def _both_sides() -> Any:
    hints = coin.SoShapeHints()
    hints.vertexOrdering = coin.SoShapeHints.UNKNOWN_ORDERING
    return hints


def _unlit(colour: Colour, transparency: float = 0.0) -> Any:
    model, node = coin.SoLightModel(), coin.SoGroup()
    model.model = coin.SoLightModel.BASE_COLOR
    node.addChild(model)
    node.addChild(_material(colour, transparency))
    return node


def _cube(sides: list[float]) -> Any:
    cube = coin.SoCube()
    cube.width, cube.height, cube.depth = sides
    return cube


def _material(colour: Sequence[float], transparency: float = 0.0) -> Any:
    material = coin.SoMaterial()
    material.diffuseColor.setValue(*colour)
    material.emissiveColor.setValue(*(0.25 * part for part in colour))
    material.transparency = transparency
    return material


def _transform(pose: Any) -> Any:
    transform = coin.SoTransform()
    transform.translation.setValue(*pose.Base)
    transform.rotation.setValue(*pose.Rotation.Q)
    return transform


def _group(*nodes: Any) -> Any:
    group = coin.SoSeparator()
    for node in nodes:
        group.addChild(node)
    return group
