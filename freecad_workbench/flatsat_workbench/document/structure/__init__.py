"""Reading the structure: panels, modules, keep-outs, heat pipes, radiators and stray solids."""
