"""x"""

from typing import Any


def check_heat(problem: Any, complaints: Any) -> None: ...
