"""Checks that a problem's thermal model is complete and that its values are plausible."""

from itertools import combinations

from flatsat_engine.analysis.geometry.material import has_thin_slopes
from flatsat_engine.analysis.heat.fem.setting import Setting, radiator_area, skin_offset
from flatsat_engine.inputs.complaints import Complaints, Place, listed
from flatsat_engine.model import Component, Problem
from flatsat_engine.model.registry import OBJECTIVES

_ADD_A_MODEL = "needs temperatures; give the panel a sandwich and add a radiator, or remove this key."
_LIKELY = {
    "skin": (0.02, 20.0, "mm", "0.4 to 1.2"),
    "skin_conductivity": (1.0, 2500.0, "W/m·K", "167 for aluminium"),
    "conductivity": (0.2, 2500.0, "W/m·K", "167 for aluminium"),
    "core_conductivity": (0.01, 2500.0, "W/m·K", "about 2.3"),
    "contact": (2.0, 1e5, "W/m²·K", "20 to 480"),
    "coupling": (20.0, 1e5, "W/m²·K", "about 1200"),
    "pipe_coupling": (20.0, 1e5, "W/m²·K", "about 1200"),
    "max_transport": (0.5, 5000.0, "W·m", "60 to 740"),
}
"""For each key: the lowest and highest values that raise no warning, the unit, and a typical value."""


def check_heat(problem: Problem, complaints: Complaints) -> None:
    _check_panels(problem, complaints)
    if not problem.radiators:
        _refuse_what_needs_a_model(problem, complaints)
        return
    _check_radiators(problem, complaints)
    _check_joints(problem, complaints)
    entries = [
        (("thermal",), problem.thermal),
        *((("panels", n, "sandwich"), p.sandwich) for n, p in enumerate(problem.panels)),
    ]
    lists = ((key, getattr(problem, key)) for key in ("panels", "heat_pipes", "components"))
    for place, entry in [*entries, *(((key, n), entry) for key, items in lists for n, entry in enumerate(items))]:
        _warn_of_units(entry, place, complaints)


def _refuse_what_needs_a_model(problem: Problem, complaints: Complaints) -> None:
    for name, weight in problem.weights.items():
        if weight and OBJECTIVES[name].needs_temperatures:
            complaints.error(("weights", name), _ADD_A_MODEL)
    for key, limit in (("components", "max_temperature"), ("heat_pipes", "max_transport")):
        limited = [n for n, entry in enumerate(getattr(problem, key)) if getattr(entry, limit) is not None]
        if limited:
            others = f" The same applies to {len(limited) - 1} more." if len(limited) > 1 else ""
            complaints.error((key, limited[0], limit), _ADD_A_MODEL + others)


def _check_panels(problem: Problem, complaints: Complaints) -> None:
    has_model = problem.radiators or any(panel.sandwich or panel.conductivity for panel in problem.panels)
    for number, panel in enumerate(problem.panels if has_model else ()):
        place = ("panels", number)
        if panel.sandwich and panel.conductivity:
            complaints.error(place, "has both a sandwich and the conductivity of a solid plate; remove one.")
        if panel.sandwich and 2 * panel.sandwich.skin >= panel.thickness:
            message = f"leaves no core in {panel.thickness:g} mm; give it in mm, or give a solid plate's conductivity."
            complaints.error((*place, "sandwich", "skin"), message)
        if panel.name in problem.cooled_panels:
            if panel.conductivity and has_thin_slopes(panel):
                how = "so its temperatures are conservative, and may be over 5 K too warm"
                complaints.warning(place, f"has a leaning wall or gap that is too thin for the thermal model, {how}.")
            if panel.sandwich and any(level.offset > skin_offset(panel, level.side) for level in panel.levels):
                fix = "if it is thicker honeycomb, make it a panel of its own"
                complaints.warning(place, f"has a raised level, which is taken to be a pad of solid metal; {fix}.")
            if not panel.sandwich and not panel.conductivity:
                complaints.error(
                    place, "has a radiator but conducts nothing; give its sandwich, or its conductivity if it is solid."
                )
        elif bound := [c.name for c in problem.components if _needs(problem, c, panel.name)]:
            fix = "add one" if problem.radiators else "add one, or remove every panel's sandwich and conductivity"
            complaints.error(place, f"has no radiator, so the heat of {listed(bound, 3)} has nowhere to go; {fix}.")


def _needs(problem: Problem, component: Component, panel: str) -> bool:
    """Whether the component needs a radiator on this panel.

    It does if it has power or a temperature limit, and is either placed on the panel, or unplaced and allowed on the
    panel but on no cooled one.
    """
    if not component.power and component.max_temperature is None:
        return False
    if component.placement:
        return problem.module[component.placement.module].panel == panel
    panels = {module.panel for module in problem.modules if component.may_use(module)}
    return panel in panels and not panels & problem.cooled_panels.keys()


def _check_radiators(problem: Problem, complaints: Complaints) -> None:
    areas = [radiator_area(problem.panel[radiator.panel], radiator) for radiator in problem.radiators]
    for number, radiator in enumerate(problem.radiators):
        if not radiator.emissivity and not radiator.conductance:
            complaints.error(
                ("radiators", number), "loses no heat; give an emissivity, such as 0.78, or a conductance."
            )
        if not areas[number].area:
            complaints.error(
                ("radiators", number),
                f"lies off panel '{radiator.panel}'; give its outline in the satellite's frame, in mm.",
            )
        elif radiator.conductance and not Setting(problem.panel[radiator.panel], (), ()).touched_by(radiator).area:
            message = "touches no flat face, so its conductance does nothing; give it an outline within one."
            complaints.warning(("radiators", number), message)
        if radiator.sink > 70:
            complaints.warning(
                ("radiators", number, "sink"), f"is {radiator.sink:g}, which may be kelvin; it is read as °C."
            )
    radiating = [(n, radiator) for n, radiator in enumerate(problem.radiators) if radiator.emissivity]
    for (first, a), (second, b) in combinations(radiating, 2):
        same_side = (a.panel, a.side) == (b.panel, b.side) and areas[first].intersects(areas[second])
        if same_side and not (areas[first] & areas[second]).buffer(-0.25).is_empty:
            complaints.error(
                ("radiators", second),
                f"overlaps radiator {first + 1}, but a skin can have only one emissivity; move an edge.",
            )


def _check_joints(problem: Problem, complaints: Complaints) -> None:
    if bare := [c.name for c in problem.components if not problem.contact_of(c)]:
        usual = "20 to 130 W/m²·K is usual dry, and 150 to 480 with a filler"
        message = f"is missing, and is needed for {listed(bare, 3)}; {usual}."
        complaints.error(("thermal", "contact"), message)
    if loose := [p.name for p in problem.heat_pipes if p.panel in problem.cooled_panels and not problem.coupling_of(p)]:
        message = f"is missing, and is needed for {listed(loose, 3)}; give it in W/m²·K, such as 1200."
        complaints.error(("thermal", "pipe_coupling"), message)
    if without_feet := [
        c.name for c in problem.components if c.power and c.contact is None and _lacks_standoff_feet(c)
    ]:
        fix = "for a component on spacers, give its feet, or a lower contact of its own"
        message = f"is applied to the whole footprint of {listed(without_feet, 3)}; {fix}."
        complaints.warning(("thermal", "contact"), message)


def _lacks_standoff_feet(component: Component) -> bool:
    """Whether the component has a standoff, but no feet that cover less than half of its footprint."""
    feet = sum(patch.outline.area for patch in component.sole) or sum(f.length * f.width for f in component.feet)
    return component.standoff > 0 and not 0 < feet < component.size[0] * component.size[1] / 2


def _warn_of_units(entry: object, place: Place, complaints: Complaints) -> None:
    for key, (least, most, unit, usual) in _LIKELY.items():
        if (value := getattr(entry, key, None)) is not None and not least <= value <= most:
            complaints.warning(
                (*place, key),
                f"is {value:g}, which looks like another unit; it is read as {unit}, where {usual} is usual.",
            )
