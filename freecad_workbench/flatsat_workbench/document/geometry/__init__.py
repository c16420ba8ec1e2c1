"""Working with FreeCAD's shapes: frames, boxes, outlines, and the files in which the engine measures them."""
