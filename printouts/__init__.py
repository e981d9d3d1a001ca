"""What the shop floor cuts from: drawings, labels and exports of a plan. It needs neither Django nor a database.

The formats are in `cut_sheet`, `labels`, `spreadsheet`, `svg` and `dxf`. They are not imported here, because the
libraries behind two of them take a while to load.
"""

from .captions import Allocation, Captions, MachineShare, PrintoutError, Remnant, Setup
from .details import Edges, PartDetails
from .file_names import safe_file_name

__all__ = [
    "Allocation",
    "Captions",
    "Edges",
    "MachineShare",
    "PartDetails",
    "PrintoutError",
    "Remnant",
    "Setup",
    "safe_file_name",
]
