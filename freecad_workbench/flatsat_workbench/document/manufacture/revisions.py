"""Which revision a folder holds, and which folders to offer for a document's next export."""

import json
from contextlib import suppress
from pathlib import Path


def revision_in(folder: str) -> str:
    """Return the revision of the drawings that were exported to a folder, or "" if there are none or it is blank."""
    with suppress(OSError, ValueError, LookupError, TypeError):
        for record in sorted(Path(folder).glob("*-revision.json")):
            return str(json.loads(record.read_bytes())["revisions"][-1]["revision"])
    return ""


def next_folders(last: dict[str, str], revision: str) -> dict[str, str]:
    """Offer the `folder` and `since` of the last export again, unless that was another revision, which must be kept."""
    if not (held := revision_in(last["folder"])) or held == revision:
        return last
    suffix = "".join(letter for letter in revision if letter.isalnum()) or "draft"
    return {"folder": f"{last['folder'].removesuffix(f'-{held}')}-{suffix}", "since": last["folder"]}
