<?xml version="1.0" encoding="UTF-8"?>
<package format="1" xmlns="https://wiki.freecad.org/Package_Metadata">
  <name>FlatSat Layout</name>
  <description>Place equipment on a flat-panel satellite: check a layout, optimize it, and export STEP and DXF.</description>
  <version>0.1.0</version>
  <maintainer email="">FlatSat Layout contributors</maintainer>
  <license>MIT</license>
  <icon>freecad_workbench/flatsat_workbench/icons/workbench.svg</icon>
  <freecadmin>0.20.0</freecadmin>
  <content>
    <workbench>
      <classname>FlatSatWorkbench</classname>
      <subdirectory>freecad_workbench</subdirectory>
      <icon>flatsat_workbench/icons/workbench.svg</icon>
    </workbench>
  </content>
</package>
