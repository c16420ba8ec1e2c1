"""Writing faces that have thousands of holes.

OpenCascade's writer compares each hole of a face with every other, which takes quadratic time. So such a face is
written as several faces on one surface, each with some of the holes, and they are joined again in the file's text.
"""

import re
from collections import defaultdict

import cadquery as cq
from OCP.BRep import BRep_Builder

MOST_WIRES = 250
_NAME = "crowded_"
_PIECE = re.compile(rf"#(\d+) = ADVANCED_FACE\(\s*'({_NAME}\w+)',\s*\(([^)]*)\)([^;]*);\n")


def add_in_pieces(branch: cq.Assembly, solid: cq.Shape, name: str, colour: cq.Color) -> None:
    """Add the solid to the assembly with its crowded faces split.

    This alters the solid, which is then fit only for writing.
    """
    builder, pieces = BRep_Builder(), []
    crowded = [
        (shell, face) for shell in solid.Shells() for face in shell.Faces() if face.wrapped.NbChildren() > MOST_WIRES
    ]
    for number, (shell, face) in enumerate(crowded):
        wires = face.Wires()
        shell.wrapped.Free(True)
        builder.Remove(shell.wrapped, face.wrapped)
        for first in range(0, len(wires), MOST_WIRES):
            piece = face.wrapped.EmptyCopied()
            for wire in wires[first : first + MOST_WIRES]:
                builder.Add(piece, wire.wrapped)
            builder.Add(shell.wrapped, piece)
            pieces.append((cq.Face(piece), f"{_NAME}{name}_{number}"))
    branch.add(solid, name=name, color=colour)
    for piece, label in pieces:
        branch.children[-1].addSubshape(piece, name=label)


def joined(text: str) -> str:
    """Merge the faces that `add_in_pieces` split, in the text of the STEP file."""
    families = defaultdict(list)
    for piece in _PIECE.finditer(text):
        families[piece[2]].append(piece)
    if not families:
        return text

    def whole(piece: re.Match[str]) -> str:
        family = families[piece[2]]
        bounds = ",\n".join(each[3] for each in family)
        return f"#{piece[1]} = ADVANCED_FACE('',({bounds}){piece[4]};\n" if piece[1] == family[0][1] else ""

    gone = "|".join(piece[1] for family in families.values() for piece in family[1:])
    return re.sub(rf",\s*#(?:{gone})\b", "", _PIECE.sub(whole, text))
