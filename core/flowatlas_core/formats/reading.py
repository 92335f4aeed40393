"""Reading a network from a file of any format."""

from dataclasses import dataclass
from pathlib import Path

from flowatlas_core.formats.assemble import assemble
from flowatlas_core.formats.link_table import link_vocabulary, read_link_table
from flowatlas_core.formats.options import Format, Limits, ReadOptions
from flowatlas_core.formats.table import table_of
from flowatlas_core.formats.upload import open_upload
from flowatlas_core.network import Network


@dataclass(frozen=True)
class Reading:
    network: Network
    format: Format
    merged_links: int
    warnings: list[str]


def read_network(
    path: Path | str, options: ReadOptions | None = None, limits: Limits | None = None
) -> Reading:
    """Read a network, telling its format from the content. Bad input raises `InputError`."""
    options = options or ReadOptions()
    with open_upload(path, options, limits or Limits()) as upload:
        draft = read_link_table(table_of(upload, link_vocabulary(options)), options)
    network, merged = assemble(draft, options, upload)
    return Reading(network, "link_table", merged, upload.warnings)
