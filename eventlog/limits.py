"""The limits that hold for the input of every command."""

MAX_KEY_LENGTH = 200
MAX_TEXT_LENGTH = 1000
MAX_COUNT = 10_000_000
MAX_NUMBER = 10**12
MAX_DECIMAL_PLACES = 9
MAX_LIST_LENGTH = 20_000
MAX_METADATA_BYTES = 8192
MAX_METADATA_DEPTH = 8
MAX_EVENT_BYTES_AT_ONCE = 256 * 2**20  # also the most that PostgreSQL holds in one JSONB value
