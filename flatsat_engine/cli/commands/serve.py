"""flatsat serve"""

import typer


def register(app: typer.Typer) -> None:
    @app.command(hidden=True)
    def serve() -> None:
        """Answer the FreeCAD workbench on standard input and output. The workbench starts this itself."""
        from flatsat_engine.server import serving

        serving.serve()
