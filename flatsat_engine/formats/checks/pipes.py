"""Checks of the positions of heat pipes and of the bonds between them."""

import numpy as np
import shapely

from flatsat_engine.analysis.geometry.shapes import area_within, pipe_strip
from flatsat_engine.inputs.complaints import Complaints, listed
from flatsat_engine.model import TOLERANCE, HeatPipe, Problem


def check_pipes(problem: Problem, complaints: Complaints) -> None:
    named = {pipe.name: pipe for pipe in problem.heat_pipes}
    bonded: set[frozenset[str]] = set()
    for index, pipe in enumerate(problem.heat_pipes):
        place, panel, strip = ("heat_pipes", index), problem.panel[pipe.panel], pipe_strip(pipe)
        if not strip.intersects(area_within(panel.outline)):
            axis = "path" if pipe.path else "start and end"
            complaints.warning(place, f"lies off panel '{pipe.panel}'; check its {axis}.")
        if pipe.channel and (pipe.height or 0.0) > panel.thickness:
            message = f"is more than the {panel.thickness:g} mm of panel '{panel.name}', so components keep clear of it"
            complaints.warning((*place, "height"), f"{message}, and the exports show it flush with the faces.")
        crossed = [str(n) for n, each in enumerate(panel.cutouts, 1) if (strip & area_within(each)).area > TOLERANCE]
        if crossed:
            message = f"crosses cut-out {listed(crossed)} of panel '{panel.name}', and is assumed to continue across it"
            complaints.warning(place, f"{message}; route it round with a path, if the opening must be clear.")
        if pipe.has_channel_in(panel) and any(strip.intersects(area_within(hole)) for hole in panel.holes):
            complaints.warning(place, f"runs through one of the holes of panel '{panel.name}'; move one or the other.")
        for number, bond in enumerate(pipe.bonds):
            where, pair = (*place, "bonds", number), frozenset((pipe.name, bond.pipe))
            if len(pair) == 1:
                complaints.error(where, "joins the pipe to itself; name another pipe.")
            elif named[bond.pipe].panel != pipe.panel:
                complaints.error(where, "joins two panels, but each panel is solved separately; remove it.")
            elif pair in bonded:
                complaints.error(where, f"repeats the bond with '{bond.pipe}'; give it once, on either pipe.")
            bonded.add(pair)
    _warn_of_meeting_ends(problem.heat_pipes, bonded, complaints)


def _warn_of_meeting_ends(pipes: tuple[HeatPipe, ...], bonded: set[frozenset[str]], complaints: Complaints) -> None:
    """Warn of pipes that meet end to end without a bond.

    Ends meet if they are within 3/4 of a pipe's width, which excludes pipes that lie side by side.
    """
    if len(pipes) < 2:
        return
    ends = shapely.points([end for pipe in pipes for end in (pipe.start, pipe.end)])
    near = shapely.STRtree(ends).query(ends, "dwithin", np.repeat([0.75 * pipe.width for pipe in pipes], 2)) // 2
    for earlier, later in sorted({(min(pair), max(pair)) for pair in near.T.tolist() if pair[0] != pair[1]}):
        first, second = pipes[earlier], pipes[later]
        if first.panel == second.panel and frozenset((first.name, second.name)) not in bonded:
            complaints.warning(
                ("heat_pipes", later),
                f"meets heat pipe '{first.name}' end to end, but the two are not joined; "
                "if they are one bent pipe, give it a path, and if they are bonded, give one of them bonds.",
            )
