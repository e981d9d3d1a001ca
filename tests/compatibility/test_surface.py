"""Every name that a release promised is still there, on the same or easier terms."""

from tests.compatibility import promises, surface
from tests.compatibility.releases import every_release, require_none


@every_release
def test_the_surface_has_only_grown(release):
    require_none(
        promises.broken(surface.recorded(release), surface.current()),
        release,
        "Keep the old form working, and add the new one beside it. For a migration, undo the edit and add another.",
    )
