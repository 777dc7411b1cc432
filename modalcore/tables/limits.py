"""The largest inputs that are accepted."""

MAX_BYTES = 250 * 2**20
MAX_ROWS = 10_000_000
MAX_COLUMNS = 2_000
