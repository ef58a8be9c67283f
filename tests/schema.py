"""The schema of saved JSON, as the package ships it."""

import json
from importlib.resources import files

SCHEMA = json.loads((files("fairpick") / "result.schema.json").read_text("utf-8"))
