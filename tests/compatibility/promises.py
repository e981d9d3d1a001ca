"""Compares two surfaces. A surface maps each name, such as `command solve > --seed`, to its terms.

A term's name says which way it may change. A term that is not listed in RULES must stay as it is.
"""

from eventlog import exactjson

STEP = " > "

# Given the old and the new value, either of which may be missing: is the promise kept?
RULES = {
    "accepts": lambda old, new: new is None or (old is not None and set(old) <= set(new)),
    "gives": lambda old, new: old is None or (new is not None and set(new) <= set(old)),
    "has": lambda old, new: set(old or ()) <= set(new or ()),
    "most": lambda old, new: new is None or (old is not None and new >= old),
    "least": lambda old, new: new is None or (old is not None and new <= old),
    "must match": lambda old, new: new in (None, old),
    "required": lambda old, new: old or not new,
    "closed": lambda old, new: old or not new,
    "always there": lambda old, new: new or not old,
    "schema version": lambda old, new: new >= old,
}


def broken(old, new):
    """What a program written against `old` would trip over in `new`."""
    breaks = []
    for name, terms in old.items():
        if name in new:
            breaks += [f"{name}: {change}" for change in _changes(terms, new[name])]
        elif STEP not in name or _parent(name) in new:
            breaks.append(f"{name}: is gone")
    added = (name for name in new if name not in old and _parent(name) in old)
    return breaks + [f"{name}: is new, and required" for name in added if new[name].get("required")]


def _parent(name):
    return name.rpartition(STEP)[0]


def _changes(old, new):
    for term in old | new:
        was, now = old.get(term), new.get(term)
        if not (RULES[term](was, now) if term in RULES else term not in old or was == now):
            if term in ("accepts", "has") and was and now:
                yield f"no longer {term} {', '.join(str(value) for value in was if value not in now)}"
            else:
                yield f"`{term}` was {exactjson.dumps(was)}, and is now {exactjson.dumps(now)}"
