"""Fixes to the STEP text that OpenCascade writes, to allow names in any script and make the output reproducible."""

import re
from itertools import count

SIGNATURE = "FlatSat Layout"
_REFERENCE = re.compile(r"#(\d+)")
_OCCURRENCE = re.compile(r"(NEXT_ASSEMBLY_USAGE_OCCURRENCE\()\s*'\d+'([^;]*;)")
_STYLE_ROOT = "MECHANICAL_DESIGN_GEOMETRIC_PRESENTATION_REPRESENTATION"


class Names:
    """ASCII stand-ins, because CadQuery garbles other names and refuses a name that is used twice."""

    def __init__(self) -> None:
        self._names: list[str] = []

    def stand_in(self, name: str) -> str:
        self._names.append(name)
        return f"name_{len(self._names) - 1}"

    def restore(self, text: str) -> str:
        return re.sub(r"'name_(\d+)'", lambda match: _string(self._names[int(match[1])]), text)


def _string(text: str) -> str:
    """An ISO 10303-21 string. Quotes and backslashes are encoded too, as readers differ on their doubled form."""
    encoded = re.sub(
        r"[^ -&(-\[\]-~]+", lambda run: f"\\X2\\{run[0].encode('utf-16-be', 'replace').hex().upper()}\\X0\\", text
    )
    return f"'{encoded}'"


def reproducible(text: str, names: Names, title: str) -> str:
    header, _, data = text.partition("\nDATA;\n")
    data, _, footer = data.rpartition("ENDSEC;")
    occurrence = count(1)
    # OpenCascade numbers occurrences through the whole process, and wraps their lines by those numbers' lengths.
    data = _OCCURRENCE.sub(lambda match: f"{match[1]}'{next(occurrence)}'{''.join(match[2].split())}", data)
    if (first_style := data.find(_STYLE_ROOT)) >= 0:
        split = data.rindex("\n#", 0, first_style) + 1
        data = data[:split] + _ordered_styles(data[split:])
    file_name = f"FILE_NAME({_string(title)},'2000-01-01T00:00:00',(''),(''),'Open CASCADE','{SIGNATURE}','');"
    header = re.sub(r"FILE_NAME\(.*?\);", lambda _: file_name, header, flags=re.DOTALL)
    return f"{header}\nDATA;\n{names.restore(data)}ENDSEC;{footer}"


def _ordered_styles(text: str) -> str:
    """Renumber the colour records in the order of their solids.

    OpenCascade writes them at the end of the file in the order of their memory addresses, which varies between runs.
    """
    records = {int(key): re.sub(r"\s*\n\s*", "", body) for key, body in re.findall(r"#(\d+) = ([^;]*);", text)}
    first = min(records)

    def reached(key: int) -> list[int]:
        return [key, *(k for ref in _REFERENCE.findall(records.get(key, "")) for k in reached(int(ref)))]

    referred = {int(ref) for body in records.values() for ref in _REFERENCE.findall(body)}
    trees = sorted((reached(key) for key in records.keys() - referred), key=lambda t: [k for k in t if k < first])
    order = dict.fromkeys(key for tree in trees for key in tree if key >= first)
    renumbered = {key: new for new, key in enumerate(order, start=first)}
    ordered = "".join(f"#{key} = {records[key]};\n" for key in order)
    return _REFERENCE.sub(lambda match: f"#{renumbered.get(int(match[1]), match[1])}", ordered)
