"""The largest file that is read. docs/cut-lists.md states the same figures."""

MEGABYTE = 2**20
MAX_FILE_BYTES = 20 * MEGABYTE
MAX_UNPACKED_BYTES = 100 * MEGABYTE
MAX_WORKBOOK_MEMORY_BYTES = 512 * MEGABYTE
MAX_WORKBOOK_SECONDS = 30
MAX_ROWS = 100_000
# As many as a spreadsheet has.
MAX_COLUMNS = 16_384
MAX_CELLS = 4_000_000
MAX_TEXT_LENGTH = 500
# The header must be among this many filled rows.
HEADER_ROWS = 100
