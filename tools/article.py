"""Write article/article.pdf with Typst, from the numbers and figures that `make` has built."""

import sys
from pathlib import Path

import typst

from tools.stamps import publish

SOURCE = Path("article/article.typ")
PDF = Path("article/article.pdf")


def typeset(root: Path) -> bytes:
    """The PDF of the article in a checkout. Only Typst's own fonts are used, so it is the same everywhere."""
    return typst.compile(str(root / SOURCE), root=str(root), ignore_system_fonts=True)


def main() -> None:
    try:
        content = typeset(Path.cwd())
    except RuntimeError as error:
        sys.exit(f"error: {SOURCE} could not be typeset. If a figure is missing, run `make` first.\n{error}")
    publish({PDF: content})
    print(f"The article is {PDF}")


if __name__ == "__main__":
    main()
