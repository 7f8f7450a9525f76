"""The largest instances that are accepted."""

MAX_OPERATIONS = 50_000
MAX_RESOURCES = 2_000
"""Machines, and again workers and tools."""
MAX_INTERVENTIONS = 100
"""Per operation."""
MAX_HELPERS = 100
"""Per operation."""
MAX_CHOICES = 50_000_000
"""Eligible machines plus eligible people times interventions, summed over all operations."""
MAX_TIME = 1e9
"""Any duration or date, in the instance's unit: over thirty years in seconds."""
MAX_RATE = 1e9
"""Any weight, cost or power."""
MAX_TICKS = 10**12
"""Any duration or date, in ticks. A few of these per operation still sum far below 2**63."""
MAX_BATCH = 1_000
"""Members of one batch."""
MAX_CAPACITY = 1_000
"""Runs that one machine holds at once, and units of one tool."""
MAX_CHANGEOVERS = 2_000_000
"""Changeovers, where one that names several machines counts once for each."""
MAX_LINKS = 500_000
"""Entries of all fields that name operations or jobs, such as `after`, together."""
MAX_NAMED_FAMILIES = 2_000
"""Families that changeovers name. A machine's table has a row and a column for each."""
MAX_WEEKS = 1_000
"""How far dated shifts and summer time are followed, and how long one operation may pause."""
