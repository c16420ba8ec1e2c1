"""A sandwich: two skins that conduct in plane, and a core that conducts only between them.

In each skin, -div(sheet grad T) + core (T - T of the other skin) = the heat that enters it.
"""

import numpy as np

from flatsat_engine.analysis.geometry.mass import Array
from flatsat_engine.analysis.heat.fem.body import Body, scatter
from flatsat_engine.analysis.heat.fem.elements import MASS, Elements, renumbered
from flatsat_engine.analysis.heat.fem.mesh import Mesh
from flatsat_engine.analysis.heat.fem.setting import SKIN, Setting, skin_offset


def sandwich_body(setting: Setting, mesh: Mesh) -> Body:
    """Assemble the two skins and the core.

    A well cuts the skin, so only the core joins the skin on its floor to the rest. A pad thickens the skin.
    """
    panel, section, elements = setting.panel, setting.section, Elements(mesh)
    front, rear = section.surfaces(section.fills(mesh) > 0)
    top, bottom = (panel.surface_z(side, skin_offset(panel, side)) for side in SKIN)
    heights = np.array([front.clip(max=top), rear.clip(min=bottom)])
    if len(section.slabs) == 1:
        surfaces = np.arange(2 * elements.size).reshape(2, -1)
    else:
        plain, levels = elements.nodes, renumbered(heights.round(4))
        elements = Elements(mesh, renumbered(levels[0] * (levels.max() + 1) + levels[1]))
        surfaces = np.empty((2, elements.size), int)
        surfaces[:, elements.nodes] = renumbered(((2 * levels + [[0], [1]]) * plain.size)[..., None] + plain)
    sheet, core = setting.conductances_at(heights[0] - heights[1])
    size = int(surfaces.max()) + 1
    assert panel.sandwich
    pads = np.abs([front, rear] - heights)
    sheets = sheet * (1 + pads / panel.sandwich.skin)
    onto, along = [scatter(unknowns, size) for unknowns in surfaces], elements.matrix(0 * core, sheets[0])
    behind = elements.matrix(0 * core, sheets[1]) if pads.any() else along
    terms = ((onto[0], along), (onto[1], behind), (onto[0] - onto[1], elements.matrix(core)))
    first, second, across = (to @ matrix @ to.T.tocsr() for to, matrix in terms)
    points = np.empty((size, 2))
    points[surfaces] = elements.points
    return Body(first + second + across, points, elements, surfaces, np.array([front, rear]), sheets, core)


def sandwich_errors(body: Body, kelvin: Array, gains: Array, exchange: Array) -> Array:
    """Estimate the error at each edge's unknown in K, as |residual| / stiffness of a cubic on that edge.

    This is a hierarchical estimate. `gains` and `exchange` come from `Network.surface_gains`.
    """
    elements, fields = body.elements, kelvin[body.surfaces]
    spots, cubics = np.array([*map(elements.at_spots, fields)]), [6, 7, 8]
    entering = elements.cubic_loads(gains + body.core[:, None] * (spots[::-1] - spots))
    conducted = body.sheets[..., None] * np.einsum(
        "tab,stb->sta", elements.conduction[:, 6:, :6], fields[:, elements.nodes]
    )
    own = body.sheets[..., None] * elements.conduction[:, cubics, cubics]
    own = own + ((exchange + body.core) * elements.mesh.areas * MASS[6, 6])[..., None]
    edges = body.surfaces[:, elements.nodes[:, 3:]].ravel()
    residuals, stiffnesses = (np.bincount(edges, each.ravel(), body.size) for each in (entering - conducted, own))
    return np.abs(residuals) / np.maximum(stiffnesses, 1e-300)
