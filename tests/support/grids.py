"""Working a grid in a browser. `within` is the page, or one grid where it has several. Rows count from 1."""


def cell(within, row, column):
    return within.locator(f".tabulator-row:has(> .tabulator-row-header:text-is('{row}')) > [tabulator-field={column}]")


def type_on(page, keys):
    """A tab is the Tab key, and a new line is Enter."""
    for index, run in enumerate(keys.split("\t")):
        if index:
            page.keyboard.press("Tab")
        page.keyboard.type(run)


def type_at(within, row, column, keys):
    """Key by key. Gives the line over the grid."""
    chosen = cell(within, row, column)
    chosen.click()
    type_on(chosen.page, keys)
    return within.locator("[data-status]")


def paste(page, text):
    """Through the browser's own clipboard, into the cell that has the cursor."""
    page.context.grant_permissions(["clipboard-read", "clipboard-write"])
    page.evaluate("text => navigator.clipboard.writeText(text)", text)
    page.keyboard.press("Control+v")
