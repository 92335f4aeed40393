"""Values as people read them, on a page or in a terminal."""

import json


def cell(value: object) -> str:
    match value:
        case None:
            return "–"
        case bool():
            return "yes" if value else "no"
        case int():
            return f"{value:,}" if abs(value) >= 10_000 else str(value)
        case float():
            return f"{value:,.0f}" if 1e5 <= abs(value) < 1e15 else f"{value:.5g}"
        case list() if not any(isinstance(item, list | dict) for item in value):
            return ", ".join(map(cell, value)) or "–"
        case dict():
            return "; ".join(f"{name}: {cell(item)}" for name, item in value.items()) or "–"
        case list():
            return json.dumps(value, ensure_ascii=False)
    return str(value)


def printable(text: str) -> str:
    """Spell out the characters that a terminal would act on, line breaks included."""
    return "".join(each if each.isprintable() else ascii(each)[1:-1] for each in text)
