"""Every number by which the fast search is tuned. None belongs to any one network.

Temperatures of the loss term are in units of the *temperature scale*: the weighted loss for each open switch.
Those of the DG term are in mean bus loads. Work is in units of about a nanosecond, counted and not timed.
"""

from typing import NamedTuple

# The kinds of shake.
WALK = 0  # anneal on estimates
EXACT_WALK = 1  # anneal with an exact flow at each step
RESTART = 2  # anneal on estimates, and go on from the result however bad it is
RESHAPE = 3  # look for other islands that fill their units
MERGE = 4  # take over the better parts of the best configuration known

ALL = 0  # as a reach: every open switch
ANY_COST = 1e12  # as a temperature or a tolerance


class Shake(NamedTuple):
    """One neighbourhood of the VNS."""

    kind: int
    k: int  # as reported: 1 for the nearest neighbourhood, 3 for the widest
    tries: float = 1  # fruitless tries before the next row; a fraction is the chance of one more
    reach: int = ALL  # neighbouring open switches that take part
    sweeps: float = 0  # steps for each of them
    coolest: float = 1  # the first temperature is drawn between these two, evenly in its logarithm
    hottest: float = 1
    last: float = 1  # the last temperature
    dg_coolest: float = 0  # the DG term's first temperature; 0 leaves that term at its true weight
    dg_hottest: float = 0
    tolerance: float = 0  # a part that is worse by less than this is descended from before it is judged
    acceptance: float = 0  # the temperature at which a worse outcome is kept (Metropolis)
    hottest_in_loads: float = 0  # `hottest` is at least this many weighted bus loads


# Losses alone. Wider walks are longer, and the widest is a full anneal.
WHOLE = Shake(WALK, k=3, sweeps=300, coolest=0.1, hottest=1.5, last=0.001, tolerance=0.003)
NEAR = WHOLE._replace(k=1, reach=8, sweeps=12)
WIDE = WHOLE._replace(k=2, reach=24, sweeps=40)
BRIEF = WHOLE._replace(sweeps=20, hottest=0.2)  # The second lane's first shake: a good answer at once.
# With very little time, short anneals on estimates take the place of the first descent and its flows.
SPRINT = BRIEF._replace(tries=4, sweeps=12)
HURRIED_S_FOR_EACH_BUS = 3e-5  # some twenty descents
TIES_FOR_EACH_NEAR_TRY, TIES_FOR_EACH_WIDE_TRY = 6, 20  # so that each switch takes part in about one
TAKE_BEST = Shake(MERGE, k=3)

# Where limits bind, estimates no longer tell which way is open.
EXACT_NEAR = Shake(EXACT_WALK, k=1, tries=2, reach=6, sweeps=8, coolest=0.05, hottest=3, last=0.02)
EXACT_WIDE = EXACT_NEAR._replace(k=2, reach=16, sweeps=20, coolest=0.1, dg_coolest=0.5, dg_hottest=2)
# A few exchanges taken whatever they cost: the way out where limits wall a state in.
SCRAMBLE = Shake(
    EXACT_WALK, k=2, tries=3, reach=12, sweeps=1.5, coolest=ANY_COST, hottest=ANY_COST, last=ANY_COST
)
SCRAMBLE_ALL = SCRAMBLE._replace(k=3, reach=ALL)  # Under a cap, operations must cross the network.
LIMITED_RESTART = WHOLE._replace(kind=RESTART, sweeps=40)
SECOND_LANE_TRIES = 0.3  # It restarts sooner, and merges less often, to bring in variety.

# Shedding load. Here the temperature scale is the price of leaving one bus dead.
SHEDDING = (
    Shake(EXACT_WALK, k=1, tries=4, reach=20, sweeps=4, coolest=0.005, hottest=1, last=0.0005),
    Shake(EXACT_WALK, k=2, tries=2, reach=60, sweeps=10, coolest=0.2, hottest=2, last=0.02),
    Shake(EXACT_WALK, k=3, tries=1, reach=200, sweeps=20, coolest=0.5, hottest=3, last=0.05),
)

# Islands. A hot restart settles which feeders they take over, and a chain of reshapings fills the units.
# It must at times be as hot as the DG term is heavy, or an island would never pay to reroute a feeder.
ISLAND_RESTART = Shake(
    RESTART, k=3, reach=64, sweeps=35, coolest=2, hottest=8, last=0.3, dg_coolest=1, dg_hottest=4
)._replace(hottest_in_loads=2)
# After a merge, a milder one searches the surroundings of the best configuration.
ISLAND_REHEAT = Shake(
    RESTART, k=3, reach=64, sweeps=25, coolest=0.6, hottest=2.4, last=0.3, dg_coolest=0.3, dg_hottest=1.2
)
ISLAND_RESHAPE = Shake(
    RESHAPE,
    k=2,
    tries=20,
    reach=32,
    sweeps=14,
    coolest=0.2,
    hottest=2.5,
    hottest_in_loads=0.3,
    dg_coolest=0.25,  # Colder than this, an island cannot let go of a bus to take another.
    dg_hottest=2.2,
    tolerance=ANY_COST,  # Estimates see no voltages, so the descent may first have to mend them.
    acceptance=0.3,
)
FIRST_LANE_RESTARTS = 0.4  # the share of its chains that begin afresh; all of the second lane's do
ISLAND_POLISH = NEAR._replace(reach=10, sweeps=20)
ISLAND_EXACT_TRIES = 0.05  # An exact walk costs as much as dozens of reshapings.
FREE_ANOTHER_ISLAND = 0.4  # the chance that one more is reshaped too, since neighbours compete for buses
PINNED_PRICE = 100.0  # times a free island's prices: holds the others' loads, but lets empty buses move
INTERIOR_TEMPERATURE = 0.1  # of the boundary's, so that the loss stays near its least for each shape
QUENCH_SWEEPS = 2  # Nearly all of a quench's gain comes in these.
QUENCH_OVERLOAD_PRICE = 30.0  # for a kW beyond an island's limits, against one unused: all but forbidden
SCREEN_STEP = 0.002  # scales; the screen opens so much at each step of a walk, and shuts at one of a quench
WIDEST_SCREEN = 100.0  # scales
REMEMBERED_SHAPES_LOG2 = 14  # several times what a chain meets between restarts
ISLAND_ESTIMATE_ERROR = 3e-4  # of a unit's power: an island this far beyond it may yet be within it
TELLING_OUTPUT = 0.5  # of its ceiling: a smaller island says little of a full one's loss and power factor

# The prices that guide a walk.
LEAST_LOSS_WEIGHT = 0.1  # keeps voltages healthy when only DG counts
OPERATION_TEMPERATURE = 0.5  # of its price, so that a walk can pay for an exchange
TIE_BREAK_LOSS, TIE_BREAK_DG = 1e-4, 1e-7  # A term of weight 0 counts just enough for the descent to see it.
UNSERVED_PRICE = 10.0  # for a kW left dead, against one lost
SHEDDING_EXCESS_PRICE = 30.0  # dead buses for a unit of excess
OVERLOAD_PRICE = 1.3  # for a kW beyond an island's limits, against one unused: a walk must cross them
LEAST_OVERLOAD_PRICE = (0.005, 0.2)  # against a kW lost: the limits must tell even where unused DG is free
# No one price of a broken limit suits every network, so each shake draws its own from such a range.
PENALTY_RANGE = (0.03, 30.0)
PENALTY_LOAD_RANGE = (0.03, 3.0)  # shares of the feeder's current
PENALTY_RESISTANCE = 3.0  # temperatures that an overloaded branch is made to cost
NEARLY_RATED = 0.98  # of its rating: above this, a branch is taken to be what is violated
CAP_PRICE_STEP = 0.2  # by which the price of an operation rises in a sweep above the cap
LEAST_CAP_PRICE = 0.1  # temperatures
# The chances that a shake uses each of these aids; some must do without, as each can mislead.
CHANCE_OF_PENALTY_LOADS, CHANCE_OF_PRICED_OVERLOADS, CHANCE_OF_PRICED_CAP = 0.8, 0.6, 0.5
DRAWS_FOR_A_VIOLATION = 8  # random switches looked at, for one near a broken limit

# The descent.
# An estimate ignores that loads draw more current as their voltage falls. Its error for each unit of
# current moved goes with the square of the voltage drop; this factor covers what was seen.
ESTIMATE_ERROR = 1.5
TRIES_TIMES_BUSES, FEWEST_TRIES = 1000, 4  # exact flows for one tie: all of a small network's loop
EXACT_WALK_CHOICES = 3  # An exact walk takes one of about this many best candidates.
# In a walk over the whole network: the work between exact flows, as a multiple of one flow's, if no
# state seems promising; the least, on average, if many do; and how many may come in a burst.
FLOW_EVERY, FLOW_AT_MOST_EVERY, FLOW_BURST = 15, 4, 20
RECORD_EVERY = 20  # work for each bus: recording costs a pass, so a large network records gains in batches

# What each piece of work is counted as, from timings.
WORK_PER_TURN, WORK_PER_SHAKE, WORK_PER_EXCHANGE = 20, 200, 150
WORK_PER_LOOP, WORK_PER_BRANCH = 60, 7
WORK_PER_NODE, WORK_PER_PASS = 60, 9
WORK_PER_VISIT, WORK_PER_COPY = 15, 2

# Lanes and patience.
LANES = 2
# Lanes meet between slices of work: often enough to stop at once, and seldom enough to cost little.
SHORTEST_SLICE, SLICE_FOR_EACH_BUS, LONGEST_SLICE = 500_000, 300, 8_000_000
SLICES_IN_WORK_SO_FAR = 8
SOLO_WORK = 1_500_000  # The second lane takes a fifth of this to start, and is not worth that for less.
# Near a time limit a slice takes this share of what is left, while that is worth a call of the kernel.
SLICE_OF_TIME_LEFT, SMALLEST_SLICE = 0.75, 100_000
LEAST_WORK = 330_000  # is done however late it is: a few short anneals, without which there is no answer
WORK_PER_SECOND = 1e9  # until a slice has been timed
SHAKES_TO_MEET_LIMITS = 2  # Limits that are still broken after these are taken to bind.
RESCALE_BELOW, RESCALE_ABOVE = 0.7, 1.5  # of the loss that the temperatures were scaled to
EFFORT = {"quick": 0.2, "normal": 1.0, "thorough": 6.0}
# The work without gain after which a search ends. It grows with the square of the open switches, with
# their cube beyond those of a well meshed town, and only in proportion once parts are searched apart.
LEAST_PATIENCE, PATIENCE_PER_PAIR, MESHED_TIES = 1e6, 5e4, 28
LARGE_PATIENCE, LARGE_PATIENCE_PER_TIE = 4e8, 5e5
# Factors on that for a rugged objective, and the most that they may raise it to.
FILLING_PATIENCE, MOST_FILLING_PATIENCE = 20, 2e9
LIMITED_PATIENCE, MOST_LIMITED_PATIENCE = 6, 5e8
CURTAILING_PATIENCE = 10  # Each flow then takes dozens of sweeps.
MOST_PATIENCES = 2  # in all, gains or none
# A time limit is there to be used, but not without end on a network that was solved long ago.
PATIENCES_UNDER_A_TIME_LIMIT = 30
FRONT_BANDS, FRONT_BYTES = 2048, 20_000_000  # bands of unused DG; fewer where their states would exceed this
FRONT_GAIN = 0.999  # of a band's loss: a state estimated below this is worth an exact flow
