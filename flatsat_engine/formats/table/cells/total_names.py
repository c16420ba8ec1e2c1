"""Recognizing the words that mark a row or a column as a total."""

import re
from collections.abc import Collection

from flatsat_engine.formats.table.sheet import folded

_SUMS = (
    r"(?:grand |sub[- ]?)?totals?|sum|(?:zwischen|gesamt)?summe|gesamt(?:masse|gewicht|leistung)?|somme|suma|totale"
    "|合计|总计|小计|合計|小計|итого|всего|합계|소계"
)
_MEANS = "average|mean|mittelwert"
_EITHER = rf"\b(?:{_SUMS}|{_MEANS})\b"
_OF_BUDGETS = (
    "mass|weight|power|dissipation|consumption|dry|wet|launch|satellite|spacecraft|(sub)?system|platform|bus|payload|"
    "equipment|units|components|items|budget|with(out)?|w|o|(in|ex)cl(uding)?|margins?|contingency|of|all|the|for|per|"
    "and|k?g|cbe|mev"
)


def words_of(text: str) -> set[str]:
    return set(re.findall(r"[^\W\d_]+", folded(text)))


def names_a_total(name: str) -> bool:
    return bool(re.fullmatch(rf"({_SUMS}|{_MEANS})( mass| power| \(.*\))? ?:?", folded(name)))


def mentions_a_total(text: str) -> bool:
    return bool(re.search(_EITHER, folded(text)))


def is_total_of(name: str, groups: Collection[str]) -> bool:
    """Whether the name is a total, such as "ADCS total", or "Total avionics" if "avionics" is one of the `groups`.

    "Total dose monitor" is not a total.
    """
    *_, after = re.split(_EITHER, re.sub(r"\(.*\)", "", folded(name)))
    return all(word in groups or re.fullmatch(_OF_BUDGETS, word) for word in words_of(after))


def is_plain_sum(name: str) -> bool:
    """Whether a total's name suggests a plain sum, rather than a mean or a sum with something added."""
    return not re.search(rf"\b({_MEANS}|wet|mev|(with|w/|incl\w*\.?|plus|\+) .*)\b", folded(name))


def heads_totals(heading: str) -> bool:
    return bool(re.search(rf"\b({_SUMS})\b|^总|^總|^총|общ", folded(heading).replace("_", " ")))
