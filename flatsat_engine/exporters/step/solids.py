"""The solids of panels, pipes and components."""

import warnings
from collections.abc import Sequence

import cadquery as cq
import shapely

from flatsat_engine.analysis.findings import figure
from flatsat_engine.analysis.shapes import pipe_strip
from flatsat_engine.errors import InputError, InputWarning
from flatsat_engine.exporters.face import Face
from flatsat_engine.exporters.profile import pipe_height, split_openings
from flatsat_engine.exporters.step.contours import sheet
from flatsat_engine.formats.step_models import load_model, model_size, tight_box
from flatsat_engine.model import Component, HeatPipe, Outline, Panel
from flatsat_engine.model.pose import Body

MODEL_TOLERANCE = 0.001
"""How far, in mm, a model may be larger than its `size`."""


def _prism(outline: Outline, z: float, height: float, openings: Sequence[Outline] = ()) -> cq.Solid:
    """Centred on z."""
    return cq.Solid.extrudeLinear(sheet(outline, z - height / 2, openings), (0, 0, height))


def pipe_solid(pipe: HeatPipe, panel: Panel) -> cq.Solid:
    corners = shapely.get_coordinates(pipe_strip(pipe))[:-1].tolist()
    return _prism(Outline(tuple(map(tuple, corners))), panel.z, pipe_height(pipe, panel))


def panel_solid(front: Face) -> cq.Shape:
    """With its cut-outs, the insert bores of both faces and its pipe channels."""
    panel = front.panel
    tools = [pipe_solid(pipe, panel) for pipe in front.problem.heat_pipes if pipe.panel == panel.name]
    openings = list(panel.cutouts)
    for face in (front, front.opposite):
        for bore in face.bores:
            if bore.depth is None:
                openings.append(Outline.circle(bore.satellite, bore.diameter / 2))
            else:
                mouth = (*bore.satellite, panel.z + face.up * panel.thickness / 2)
                tools.append(cq.Solid.makeCylinder(bore.diameter / 2, bore.depth, mouth, (0, 0, -face.up)))
    # Extruding an opening with the plate takes a third of the time of cutting it.
    alone, meeting = split_openings(panel.outline, openings)
    tools += [_prism(opening, panel.z, panel.thickness) for opening in meeting]
    blank = _prism(panel.outline, panel.z, panel.thickness, alone)
    solid = blank.cut(*tools) if tools else blank
    if not solid.Solids():
        raise InputError(f"Panel '{panel.name}' has no material left; make its cut-outs or heat pipes smaller.")
    return solid


def box_solid(component: Component) -> cq.Solid:
    """In the component's own frame."""
    return cq.Solid.makeBox(*component.size, pnt=cq.Vector(component.size) / -2)


def component_solid(component: Component, force: bool) -> cq.Shape:
    """In its own frame. A model is centred on the box in plan and stands on its base."""
    if component.model is None:
        return box_solid(component)
    model = load_model(component.model)
    extent = model_size(component.model)
    if any(side > allowed + MODEL_TOLERANCE for side, allowed in zip(extent, component.size, strict=True)):
        message = (
            f"{component.model}: the model of '{component.name}' is {' × '.join(map(figure, extent))} mm, larger than "
            f"the size that was checked, {' × '.join(map(figure, component.size))}. Correct `size` or leave it out."
        )
        if not force:
            raise InputError(message)
        warnings.warn(message, InputWarning, stacklevel=2)
    # Translating copies, which is wanted: STEP gives a solid that is used twice only its first name.
    (x0, y0, z0), (x1, y1, _) = tight_box(model)
    return model.translate(cq.Vector(x0 + x1, y0 + y1, 2 * z0 + component.size[2]) / -2)


def envelope_solid(component: Component, clearance: float) -> cq.Shape:
    """All that lies within the clearance of the footprint, up to the component's height."""
    length, width, height = component.size
    grown = cq.Workplane().box(length + 2 * clearance, width + 2 * clearance, height)
    return grown.edges("|Z").fillet(clearance).findSolid()


def location(body: Body) -> cq.Location:
    x_axis, _, z_axis = body.rotation.T.tolist()
    return cq.Location(cq.Plane(tuple(body.centre.tolist()), tuple(x_axis), tuple(z_axis)))
