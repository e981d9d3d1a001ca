"""The largest problem that the solver accepts. docs/solver.md lists these."""

MAX_PART_TYPES = 10_000
MAX_STOCK_TYPES = 5_000
MAX_QUANTITY = 1_000_000_000
MAX_PARTS_ON_ONE_PIECE = 20_000
MAX_ID_LENGTH = 500
MAX_DEFECTS_ON_ONE_PIECE = 100
MAX_GROUPS = 5_000
MAX_PARTS_IN_GROUP = 100

# Together these keep every size, as a whole number of its smallest step, inside 64 bits.
MAX_SIZE = 10_000_000
MAX_SIZE_DECIMALS = 10

MAX_MONEY = 10**15
MAX_MONEY_DECIMALS = 40

MAX_TIME_LIMIT_SECONDS = 86_400
MAX_THREADS = 64
