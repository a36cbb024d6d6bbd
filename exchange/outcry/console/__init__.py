"""The web console: the files in `static`, and the protocol's tables in a form that they can import."""

from pathlib import Path
from typing import Final

STATIC_FILES: Final = Path(__file__).parent / "static"
