"""The words of a column's name, which are evidence of what the column holds."""

import re


def words_of(name: str) -> str:
    """ "PassengerId" as "passenger id"."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name[:200])
    return " ".join(re.findall(r"[^\W_]+|#", spaced.lower()))


def any_word(*alternatives: str) -> re.Pattern[str]:
    """A pattern to search the result of `words_of` for any of these whole words or phrases."""
    return re.compile(rf"(?:^| )(?:{'|'.join(alternatives)})(?: |$)")
