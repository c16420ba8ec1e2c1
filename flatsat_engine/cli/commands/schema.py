"""flatsat schema"""

import json

import typer


def register(app: typer.Typer) -> None:
    @app.command()
    def schema() -> None:
        """Print a JSON Schema of problem files, for editors."""
        from flatsat_engine.formats.schema.problem import json_schema

        print(json.dumps(json_schema(), indent=2))
