"""Commands, dialogs and 3D overlays."""
