"""Members' text, made safe to show."""


def printable(text: str) -> str:
    """With control characters as escapes, since they would drive a terminal or break a row or a drawing."""
    if text.isprintable():
        return text
    return "".join(each if each.isprintable() else ascii(each)[1:-1] for each in text)
