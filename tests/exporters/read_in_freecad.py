"""Run by freecadcmd: describes the STEP or DXF file named in the environment, as FreeCAD reads it."""

import json
import os

import FreeCAD
import Import

source = os.environ["EXPORTED_FILE"]
document = FreeCAD.newDocument("read")
if source.endswith(".dxf"):
    # Without a window, FreeCAD 1.0 fails on any DXF while making Draft layers.
    FreeCAD.ParamGet("User parameter:BaseApp/Preferences/Mod/Draft").SetBool("dxfUseDraftVisGroups", False)
    Import.readDXF(source, document.Name)
else:
    Import.insert(source, document.Name, merge=False, useLinkGroup=False)
document.recompute()

parts = []
for item in document.Objects:
    if item.isDerivedFrom("Part::Feature"):
        shape = item.Shape.copy()
        shape.Placement = item.getGlobalPlacement()
        path, parent = [], item.getParentGeoFeatureGroup()
        while parent:
            path, parent = [parent.Label, *path], parent.getParentGeoFeatureGroup()
        round_edges = [edge.Curve for edge in shape.Edges if edge.Curve.TypeId == "Part::GeomCircle"]
        parts.append(
            {
                "label": item.Label,
                "path": path,
                "valid": shape.isValid(),
                "volume": sum(solid.Volume for solid in shape.Solids),
                "corners": [list(vertex.Point) for vertex in shape.Vertexes],
                "circles": [[*curve.Center, 2 * curve.Radius] for curve in round_edges],
            }
        )
with open(os.environ["ANSWER_FILE"], "w") as answer:
    json.dump(parts, answer)
