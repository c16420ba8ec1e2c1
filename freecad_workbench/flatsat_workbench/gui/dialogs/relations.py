"""Dialogs for rules and connections. The rule kinds and their keys come from the engine."""

from collections.abc import Callable

from flatsat_workbench.common import Data, Document, DocumentObject, WorkbenchError, tr
from flatsat_workbench.document import equipment
from flatsat_workbench.document.parts.occurrence import Occurrence
from flatsat_workbench.document.storage import records
from flatsat_workbench.document.storage.records import one_undo_step
from flatsat_workbench.gui.qt import Buttons, QtWidgets, button, column, label, main_window, row, show_dialog, text_list
from flatsat_workbench.gui.selection import active_document
from flatsat_workbench.gui.widgets.fields import AMOUNT, CHOICE, CHOICES, NUMBER, VECTOR, Field, as_text
from flatsat_workbench.gui.widgets.forms import Dialog, Form, given

_Editor = Callable[[DocumentObject], Dialog]  # given the record to edit, or None to add one
_FIELD_KINDS = {  # by a key's form
    "names": CHOICES,
    "amount": AMOUNT,
    "acute": AMOUNT,
    "coordinate": NUMBER,
    "point": VECTOR,
    "direction": VECTOR,
}


def edit_rules(description: Data) -> None:
    document = active_document()
    kinds = {kind["name"]: kind for kind in description["rules"]}

    def describe(values: Data) -> str:
        name = str(values.pop("kind"))
        kind = kinds.get(name, {"label": name, "keys": ()})
        labels = {key["name"]: _key_label(key) for key in kind["keys"]}
        details = (f"{labels.get(key, key)}: {as_text(value)}" for key, value in values.items())
        return "\n".join([tr(kind["label"]), ";  ".join(details)]).strip()

    dialog = _ListDialog(tr("Rules"), records.RULE, describe, lambda rule: _rule_editor(document, description, rule))
    show_dialog(dialog)


def edit_connections() -> None:
    document = active_document()

    def describe(keys: Data) -> str:
        return tr("{a} – {b}, weight {weight}", a=keys["from"], b=keys["to"], weight=as_text(keys.get("weight", 1)))

    show_dialog(_ListDialog(tr("Connections"), records.CONNECTION, describe, lambda c: _connection_editor(document, c)))


class _ListDialog(QtWidgets.QDialog):
    """A list of rules or connections. Each addition, edit and removal is a separate undo step."""

    def __init__(self, title: str, role: str, describe: Callable[[Data], str], editor: _Editor) -> None:
        super().__init__(main_window())
        self.setWindowTitle(title)
        self.resize(640, 460)
        self._document, self._role, self._describe, self._editor = active_document(), role, describe, editor
        self._list = text_list("entries")
        self._list.itemDoubleClicked.connect(lambda _: self._edit(self._current()))
        close = QtWidgets.QDialogButtonBox(Buttons.Close)
        close.rejected.connect(self.reject)
        tools = row(
            button(tr("Add…"), "add", lambda: self._edit(None)),
            button(tr("Edit…"), "edit", lambda: self._edit(self._current())),
            button(tr("Remove"), "remove", self._remove),
            close,
        )
        QtWidgets.QVBoxLayout(self).addWidget(column(self._list, tools))
        self._refresh()

    def _refresh(self) -> None:
        self._list.clear()
        self._list.addItems([self._describe(records.values(r)) for r in records.find(self._document, self._role)])

    def _current(self) -> DocumentObject:
        if self._list.currentRow() < 0:
            raise WorkbenchError(tr("Choose an entry in the list first."))
        return records.find(self._document, self._role)[self._list.currentRow()]

    def _edit(self, record: DocumentObject) -> None:
        dialog = self._editor(record)
        dialog.accepted.connect(self._refresh)
        show_dialog(dialog)

    def _remove(self) -> None:
        with one_undo_step(self._document, tr("Remove")):
            self._document.removeObject(self._current().Name)
        self._refresh()


def _connection_editor(document: Document, record: DocumentObject) -> Dialog:
    names = tuple(records.by_name(document, records.COMPONENT))
    fields = [
        Field("from", tr("From"), CHOICE, required=True, options=names),
        Field("to", tr("To"), CHOICE, required=True, options=names),
        Field("weight", tr("Weight"), tip=tr("What a metre of this cable costs, against the others."), hint="1"),
    ]
    form = Form(fields, records.values(record) if record else {})

    def accept() -> None:
        keys = given(form.values())
        if keys["from"] == keys["to"]:
            raise WorkbenchError(tr("Choose two different components."))
        _store(document, records.CONNECTION, record, keys)

    return Dialog(tr("Connection"), form, accept)


def _rule_editor(document: Document, description: Data, record: DocumentObject) -> Dialog:
    values = records.values(record) if record else {}
    kinds = [kind for kind in description["rules"] if not record or kind["name"] == values["kind"]]
    zones = {obj.Label: obj for obj in document.Objects if _is_flat(obj)}
    options = {**description["choices"], "names": tuple(records.by_name(document, records.COMPONENT))}
    options["outline"] = (tr("(as it is)"), *zones) if record else tuple(zones)

    chooser, pages, forms = QtWidgets.QComboBox(objectName="kind"), QtWidgets.QStackedWidget(), []
    for kind in kinds:
        forms.append(Form([_rule_field(key, options) for key in kind["keys"]], values))
        chooser.addItem(tr(kind["label"]))
        pages.addWidget(column(label(tr(kind["meaning"]) + "."), forms[-1], None))
    chooser.currentIndexChanged.connect(pages.setCurrentIndex)

    def accept() -> None:
        keys = given(forms[chooser.currentIndex()].values())
        zone = zones.get(keys.pop("outline", None))
        keys["kind"] = kinds[chooser.currentIndex()]["name"]
        _store(document, records.RULE, record, keys, zone and Occurrence.of(zone))

    return Dialog(tr("Rule"), column(chooser, pages), accept)


def _rule_field(key: Data, options: Data) -> Field:
    kind, required = _FIELD_KINDS.get(key["form"], CHOICE), key["required"]
    tip = tr("With none ticked, it holds for all.") if kind == CHOICES and not required else tr(key["tip"])
    choices = tuple(options.get(key["form"]) or options.get(key["name"], ()))
    hint = "x, y, z" if kind == VECTOR else ""
    return Field(key["name"], _key_label(key), kind, tip, hint, required=required, options=choices)


def _key_label(key: Data) -> str:
    return f"{tr(key['label'])} ({key['unit']})" if key["unit"] else tr(key["label"])


def _is_flat(obj: DocumentObject) -> bool:
    is_shape = obj.isDerivedFrom("Part::Feature") and not obj.isDerivedFrom("Part::Datum")
    return is_shape and not obj.Shape.isNull() and not obj.Shape.Solids and bool(obj.Shape.Wires)


def _store(document: Document, role: str, record: DocumentObject, keys: Data, zone: Occurrence | None = None) -> None:
    with one_undo_step(document, tr("Edit rules and connections")):
        equipment.store_relation(document, role, keys, zone, record)
