"""Driving FreeCAD's window as a user does: the X server moves the pointer and presses the keys."""

import os
import subprocess
import time

import FreeCAD
import FreeCADGui
from pivy import coin

from flatsat_workbench.gui.commands.catalogue import Group, toolbar
from flatsat_workbench.gui.qt import Buttons, QtCore, QtWidgets, front_window

ESCAPED = []  # tracebacks of what Qt slots raised
PATIENCE = 90  # seconds


def pause(seconds=0.05):
    loop = QtCore.QEventLoop()
    QtCore.QTimer.singleShot(round(seconds * 1000), loop.quit)
    (getattr(loop, "exec", None) or loop.exec_)()


def wait_for(condition, patience=PATIENCE):
    deadline = time.monotonic() + patience
    while not (found := condition()):
        assert not ESCAPED, ESCAPED[0]
        if time.monotonic() > deadline:
            screenshot("timeout")
            raise AssertionError(f"gave up waiting; on screen: {[label.text() for label in visible(QtWidgets.QLabel)]}")
        pause()
    return found


def xdotool(*arguments):
    subprocess.run(["xdotool", *map(str, arguments)], check=True)
    pause()


def visible(kind, name=None):
    def is_wanted(child):
        try:
            return child.isVisible() and name in (None, child.objectName())
        except RuntimeError:  # PySide6 may hand out the wrapper of a deleted widget that had the same address.
            return False

    return [*filter(is_wanted, front_window().findChildren(kind))]


def widget(name, kind=QtWidgets.QWidget):
    return wait_for(lambda: visible(kind, name), 30)[0]


def overlays():
    return [tabs for tabs in visible(QtWidgets.QTabWidget) if tabs.inherits("Gui::OverlayTabWidget")]


def click(target, point=None):
    target = widget(target) if isinstance(target, str) else target

    def aim():
        for area in visible(QtWidgets.QScrollArea):
            if area.isAncestorOf(target):
                area.ensureWidgetVisible(target)
        box_of_check_box = isinstance(target, QtWidgets.QCheckBox) and QtCore.QPoint(8, target.height() // 2)
        return target.mapToGlobal(point or box_of_check_box or target.rect().center())

    def pointer_stays_on_target():
        """Move the pointer, and check that the target stayed put: Qt lays widgets out over several event loop turns."""
        spot = aim()
        xdotool("mousemove", spot.x(), spot.y())
        pause(0.5 if any(overlay.isAncestorOf(target) for overlay in overlays()) else 0.05)  # 1.1 slides those in
        return aim() == spot

    wait_for(pointer_stays_on_target, 20)
    xdotool("click", 1)


def click_item(view, item, on_check_box=False):
    view.scrollToItem(item)
    area = view.visualItemRect(item)
    click(view.viewport(), QtCore.QPoint(area.left() + 10, area.center().y()) if on_check_box else area.center())


def click_tab(name):
    (bar, index), *_ = ((b, n) for b in visible(QtWidgets.QTabBar) for n in range(b.count()) if b.tabText(n) == name)
    click(bar, bar.tabRect(index).center())


def press(standard_button):
    (box,) = visible(QtWidgets.QDialogButtonBox)
    click(box.button(standard_button))


def keys(*commands):
    top = front_window()
    xdotool("windowfocus", "--sync", int(top.winId()))  # there is no window manager to do it
    xdotool(*commands)


def fill(**entries):
    for name, text in entries.items():
        editor = widget(name)
        keys("sleep", 0)  # A window that a click activates gives the focus to its view, on 1.1.
        click(editor)
        keys("key", "ctrl+a", "BackSpace", "type", "--delay", 0, "--", text)
        wait_for(lambda editor=editor, text=text: editor.text() == str(text), 10)


def command(name):
    """Run a command by clicking its toolbar button, or its entry in its group's drop-down list."""
    name = f"FlatSat_{name}"
    group = next((entry for entry in toolbar() if isinstance(entry, Group) and name in entry.GetCommands()), None)

    def button():
        buttons = (b for b in visible(QtWidgets.QToolButton) if b.isEnabled() and b.defaultAction())
        return next((b for b in buttons if b.defaultAction().objectName() == (group.name if group else name)), None)

    found = wait_for(button, 20)
    if not group:
        return click(found)
    action = found.menu().actions()[group.GetCommands().index(name)]
    wait_for(action.isEnabled, 20)
    arrow = found.mapToGlobal(QtCore.QPoint(found.width() - 5, found.height() // 2))

    def choose():
        """Click the entry. The drop-down list runs its own event loop, so this must be called from a timer."""
        if found.menu().isVisible():
            timer.stop()
            spot = found.menu().mapToGlobal(found.menu().actionGeometry(action).center())
            moves = ("mousemove", spot.x() - 9, spot.y(), "sleep", 0.05, "mousemove", spot.x(), spot.y(), "sleep", 0.05)
            subprocess.run(["xdotool", *map(str, moves), "click", "1"], check=True)

    timer = QtCore.QTimer(interval=50)
    timer.timeout.connect(choose)
    timer.start()
    xdotool("mousemove", arrow.x(), arrow.y(), "sleep", 0.05, "click", 1)
    wait_for(lambda: not timer.isActive() and not found.menu().isVisible(), 20)
    return pause()


def dialog(kind=QtWidgets.QDialog):
    def opened():
        top = front_window()
        return top if isinstance(top, kind) and not isinstance(top, QtWidgets.QProgressDialog) else None

    return wait_for(opened)


def confirm():
    top = dialog()
    press(Buttons.Ok)
    wait_for(lambda: QtWidgets.QApplication.activeModalWidget() is not top, 10)


def message():
    """The text of the message box that appears, which is then dismissed."""
    text = dialog(QtWidgets.QMessageBox).text()
    confirm()
    return text


def give_path(path):
    dialog(QtWidgets.QFileDialog)
    fill(fileNameEdit=path)
    keys("key", "Return")


def select(*parts):
    FreeCADGui.Selection.clearSelection()
    for part in parts:
        FreeCADGui.Selection.addSelection(*(part if isinstance(part, tuple) else (part,)))


def drawn(layer):
    """How many things an overlay's layer shows."""
    search = coin.SoSearchAction()
    search.setName(layer)
    search.apply(FreeCADGui.ActiveDocument.ActiveView.getSceneGraph())
    return search.getPath().getTail().getNumChildren() if search.getPath() else 0


def shown(name):
    """How many nodes of this name are in the view."""
    search = coin.SoSearchAction()
    search.setName(name)
    search.setInterest(coin.SoSearchAction.ALL)
    search.apply(FreeCADGui.ActiveDocument.ActiveView.getSceneGraph())
    return search.getPaths().getLength()


def screenshot(name, subject=None):
    """Save a screenshot if FLATSAT_SCREENSHOTS is set. The pictures in docs/images are made this way."""
    if folder := os.environ.get("FLATSAT_SCREENSHOTS"):
        xdotool("mousemove", 1499, 949)
        pause(0.5)
        for overlay in () if FreeCADGui.Control.activeDialog() else overlays():
            overlay.hide()
        pause()
        subject = subject or FreeCADGui.getMainWindow()
        corner = subject.mapToGlobal(QtCore.QPoint())
        screen = QtWidgets.QApplication.primaryScreen()
        screen.grabWindow(0, corner.x(), corner.y(), subject.width(), subject.height()).save(f"{folder}/{name}.png")


def arrange_window():
    window = FreeCADGui.getMainWindow()
    if os.environ.get("FLATSAT_SCREENSHOTS"):
        FreeCAD.ParamGet("User parameter:BaseApp/Preferences/View").SetInt("AntiAliasing", 3)
    screen = QtWidgets.QApplication.primaryScreen().geometry()
    is_small = screen.height() < 800
    reserved = 70 if is_small else 0  # pixels for a title bar and a task bar
    window.setGeometry(0, 0, screen.width(), screen.height() - reserved)
    FreeCADGui.activateWorkbench("FlatSatWorkbench")
    for bar in window.findChildren(QtWidgets.QToolBar):
        bar.setVisible(bar.objectName().startswith("FlatSat") or bar.objectName() in ("File", "Workbench"))
    for dock in window.findChildren(QtWidgets.QDockWidget):
        if dock.objectName() in ("Report view", "Python console"):
            dock.hide()
        elif dock.objectName() in ("Combo View", "Model", "Tasks"):
            dock.setMinimumWidth(300 if is_small else 390)
            dock.setVisible(dock.objectName() != "Tasks")
    pause(0.2)
