"""Number formats for the report."""


def fixed(value: float, decimals: int = 1) -> str:
    return f"{round(float(value), decimals) + 0.0:.{decimals}f}"


def significant(value: float, digits: int = 5) -> str:
    """Format a value to `digits` significant digits. Rounding noise below 1e-12 is shown as 0."""
    return f"{float(f'{round(float(value), 12) + 0.0:.{digits}g}'):.12g}"


def percent_change(before: float, after: float) -> str:
    if abs(after - before) <= 1e-9 * max(1.0, abs(before)):
        return "0%"
    return f"{after / before - 1:+.1%}" if abs(before) > 1e-12 else "from 0"
