def file_meaning(name: str) -> str:
    return ""


def column_meaning(name: str, column: str) -> str:
    return ""
