"""Every constant that decides how `reduce` spends its effort. None can change a result.

Work is in the built-in engine's units, of about a microsecond.
"""

# Samples

SAMPLE_STATES = 16_000
"""Enough to rank partitions by, and found in a few hundredths of a second."""
SAMPLE_WORK = 150_000
SAMPLE_SECONDS = 0.5
"""For where work is slower than it is counted. lps2lts, which cannot count, gets four times it."""
GROWTH = 4
"""By how much a sample or a budget grows when it was too small."""

# Sharing out time

SLICE_SECONDS = 0.04
"""How long a route runs before the race looks again."""
FIRST_SECONDS = 0.25
HEAD_START_SECONDS = 1.0
"""What trials may spend before the whole gets a turn, and soon after: most good cuts need less."""
TRIAL_SHARE = 0.2
"""After that, their share of what the whole is known to need."""
MOST_BACKLOG = 3
"""That need covers the states found but not expanded, up to this many times its time so far."""
WARM_RATE = 3_000_000
"""The transitions a second that the whole may reach once its caches hit, however slow so far."""
SIDE_SHARE = 0.08
"""The trials' share beside a cut that leads."""
STAGGER_SECONDS = 0.4
"""How long a trial runs before the next in rank joins it."""
PRODUCT_ADVANTAGE = 2
"""A product is smaller than the whole and leaves less to minimise, so its rate counts so often."""
MOST_GAIN = 32
"""And up to this many times more often, by what its components and groups have shed."""
PROMISING_GAIN = 1000
"""A cut whose groups have shrunk by this factor together gets as much time as the leader."""
MANY_COMPONENTS = 16
"""So does one with this many small components, if most summands are hidden."""
ESCAPE_SHARE = 0.25
"""This share of the time for which such a cut led before an escape counts as its own."""
CROWDED_MEMORY = 0.7
FULL_MEMORY = 0.9
"""Between these shares of the memory limit, the routes that do not lead are dropped."""
WARM_UP_SECONDS = 0.1
WARM_UP_PER_SUMMAND = 0.0001
"""How long the unfolded whole runs before its rate counts, since it starts without caches."""

# lps2lts on the whole

COMPILE_SECONDS = 20.0
COMPILED_SPEEDUP = 10
"""What -rjittyc is taken to cost and to gain until it has been measured."""
FASTEST_TOOLSET = 400_000
"""The most transitions a second that lps2lts makes on one core, compiled and cached."""
PROBATION_SECONDS = 3.0
"""How long a run may take to show its rate."""

# The toolset's authority

AUTHORITY_SECONDS = 0.9
AUTHORITY_SHARE = 0.2
"""lps2lts explores in full what takes it at most those seconds, or this share of the run."""
PROBED_STATES = 110
"""Of a larger state space, it checks this many states for each of those seconds."""

# Components

COMPONENT_STATES = 2_000
STATES_PER_SAMPLED = 16
"""A component alone may have those states, and this many for each that the sample shows it in."""
COMPONENT_WORK = 150_000
COMPONENT_SECONDS = 1.0
SMALL_CHANNEL_STATES = 100
"""After an escape, a channel below this size gets half as much room again as it needed."""
COMBINATIONS = 20_000
"""Of values, in the join of one summand."""
ROUNDS = 40
"""Of passing values on, before an interface is taken to grow without end."""
MOST_SCALE = 64
"""Once the whole is known, a component that needs a budget this much larger is beyond help."""

# Composing

FIRST_PRODUCT_STATES = 2**16
"""A flat product below this size is not worth improving."""
LARGE_PRODUCT_TRANSITIONS = 2**24
"""A flat product beyond this size is started again only for groups that halve it."""
COMMUNITY_ALLOWANCE = 2**22, 1 / 4
PAIR_ALLOWANCE = 2**24, 1 / 16
"""A group may have as many transitions as the flat product up to this many, and a share beyond."""
REDUCES = 0.9
"""A group pays if minimising keeps at most this share of its states."""
COMMUNITY_REDUCES = 0.5
"""A community must keep at most this share, since it rules out the pairs that cross its border."""
MOST_MONITORED_TRANSITIONS = 2**20
DETERMINISING_STEPS = 50_000
"""A neighbour that is larger, or takes more steps to determinise, does not restrict a group."""
