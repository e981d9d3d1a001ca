"""Roles for the columns of a file whose headings name no length, judged by their values."""

from .cells import folded
from .contents import Contents
from .headers import CUT, is_idle, stage_rank

# A column whose usual number is below this is more likely a count or a thickness than a part's size.
SMALLEST_USUAL_SIZE = 41
MOST_COLUMNS_JUDGED = 100


def suggest_roles(headings: list[str], contents: dict[int, Contents], known: set[str]) -> list[dict[str, int]]:
    """Ways to read the columns in `contents`, beside those that play the `known` roles. There may be none."""
    numeric = [
        at
        for at, one in contents.items()
        if 2 * len(one.sizes) > len(one.cells)
        and not is_idle(headings[at])
        and not one.numbers_the_rows(first_column=at == 0)
    ]
    # Sizes in metres or inches are small, but they are seldom all whole.
    large = [at for at in numeric if max(contents[at].sizes) >= SMALLEST_USUAL_SIZE]
    large = large or [at for at in numeric if not contents[at].counts]
    sizes = [at for at in large if contents[at].typical >= SMALLEST_USUAL_SIZE] or large
    counts = [at for at in numeric if at not in sizes and contents[at].could_be_quantities]
    rest: dict[str, int] = {}
    # Of several, one may be a thickness. A later question then settles which is which.
    if len(counts) == 1 and "quantity" not in known:
        rest["quantity"] = counts[0]
    texts = [at for at, one in contents.items() if one.wordy and one.full and not one.answers and not one.directions]
    products = [at for at in texts if all(text[:1].isdigit() for text in contents[at].texts) and contents[at].sections]
    if not sizes and len(products) == 1:
        return [{"size": products[0], **rest}]
    materials = [at for at in texts if contents[at].materials]
    if len(materials) == 1 and "material" not in known:
        rest["material"] = materials[0]
    names = [at for at in texts if at not in materials and not contents[at].repeats]
    if len(names) == 1 and "name" not in known and not any(headings):
        rest["name"] = names[0]
    if len(sizes) == 2 and "width" not in known and not _alternatives(*(contents[at] for at in sizes)):
        return [{"length": sizes[0], "width": sizes[1], **rest}]
    as_cut = [at for at in sizes if stage_rank(folded(headings[at]).split()) == CUT]
    if len(as_cut) == 1 and len(sizes) == 2:
        sizes.remove(as_cut[0])
        return [{"length": as_cut[0], "ignore": sizes[0], **rest}]
    return [{"length": at, **rest} for at in sizes] if len(sizes) < 3 else []


def _alternatives(first: Contents, second: Contents) -> bool:
    """Whether two columns stay so close that they are likely one size, before and after an allowance."""
    pairs = list(zip(first.sizes, second.sizes, strict=False))
    return len(pairs) > 2 and all(min(pair) * 2 > max(pair) and abs(pair[0] - pair[1]) <= 60 for pair in pairs)
