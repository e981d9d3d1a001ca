"""Edge bands, which the ERP owns like its other records."""

from api import bodies
from api.operations import acting, listing, reading, saving
from api.resources import CHANGED, RETIRED, Resource
from planning import commands
from planning.commands.bands import BAND
from planning.models import Band

BANDS = Resource("Band", lambda query: Band.objects.all(), bodies.plain("Band"), [RETIRED, CHANGED])
ONE_BAND = "bands/{code}/"

OPERATIONS = [
    listing("bands/", "listBands", "List edge bands", BANDS),
    reading(ONE_BAND, "getBand", "Read an edge band", BANDS),
    saving(ONE_BAND, "saveBand", "Create or update an edge band", BANDS, commands.save_band, BAND),
    acting(ONE_BAND, "retireBand", "Retire an edge band", BANDS, commands.retire_band, method="DELETE"),
]
