"""The file to read in an archive of several."""

import re

from sparkcg.errors import InputError, logger_for
from sparkcg.readers.sources import Frame
from sparkcg.readers.sources.content import Content, member_of
from sparkcg.readers.sources.folders import joined

log = logger_for(__name__)


def chosen_member(archive: Content, role: str) -> Content | Frame:
    """The one that is named for its `role`, such as edges, or the only one that is no readme."""
    files = {name: name.rpartition("/")[2].lower() for name in archive.members}
    data = [name for name in files if not re.match("readme|licen[cs]e|citation", files[name])]
    networks = [name for name in data if files[name].startswith("out.")]
    if role == "edges" and len(networks) == 1:  # KONECT's other files describe this one
        data = networks
    exact = [name for name in data if role in re.split(r"[\W_]", files[name])]
    chosen = exact or [name for name in data if role.removesuffix("s") in files[name]] or data
    if len(chosen) != 1:
        raise InputError(
            f"{archive.name} holds {len(files)} files ({', '.join(list(files)[:5])}), and no "
            f"single one is named {role}. Unpack it and name the one to read."
        )
    if len(data) > 1:
        log.warning("Of the %d files in %s, only %s is read.", len(files), archive.name, chosen[0])
    member = member_of(archive, chosen[0])
    return joined(member.name, [member], [{}])
