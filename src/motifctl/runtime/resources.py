"""Where the encodings and the bundled models are."""

from pathlib import Path

_PACKAGE = Path(__file__).parent.parent
# A wheel carries both folders inside the package; a checkout keeps them at its top.
_DATA = _PACKAGE / "data" if (_PACKAGE / "data").is_dir() else _PACKAGE.parent.parent

ENCODINGS = _DATA / "encodings"
MODELS = _DATA / "models"
