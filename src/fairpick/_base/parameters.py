"""The tuned numbers of the solver. None of them bears on whether an answer is right.

They were set on the benchmark's generated families and public files (docs/concepts/performance.md). Work is
counted in units of roughly a nanosecond. What one loop costs in such units is stated beside that
loop, and the numerical tolerances are in `_model/tolerances.py`.
"""

# Budgets, for each thread, where there is no time limit.
COMMAND_WORK, COMMAND_WORK_A_PAIR = 1e10, 1500  # of a whole command, however many solves it has
SOLVE_WORK, SOLVE_WORK_A_PAIR = (
    1e7,
    500,
)  # that each solve of a series counts for, beside its workers
WORK = 2.5e9  # of the search and the bound on any input
WORK_A_PAIR = 300  # and more for each pair
HIGHS_WORK = 6e10  # of `--method mip`
HIGHS_START_WORK = 2e8  # of starting its process
FIRST_EPOCH_WORK = 4e6  # between two barriers, at first
LONGEST_EPOCH_WORK = 1e8
STALL_WORK = 5e8  # with nothing gained for this long, or as long again, a run ends
STALL_WORK_A_PAIR = 100
STALL_WORK_UNPROVED = 1e5  # for each pair, if that is less, where no proof is being sought
STALL_FACTOR = 4  # on that, where the prover may be about to finish
LEAST_GAIN = 1e-4  # in a figure or its bound, relatively, that counts as one
RELEASE_ENTRIES = 2_000_000  # with more, freed memory goes back to the system between stages

# Shares of a time limit, or of a command's work.
MAX_LOAD_SHARE = 0.9  # for the max load, before its ties
LEXIMAX_SHARE = 0.5  # the same, where every level is ranked
DOMINANCE_SHARE = 0.2  # for finding dominated agents; those not visited by then are kept
RELAXING_SHARE = 0.7  # for the relaxation that a rounding starts from

# Enumeration.
BINDING_WORK, BINDING_WORK_A_RULE = 3e8, 1e8  # of deciding which of a result's rules bind
OBVIOUS_PLAN_WORK = 5e7  # of improving an obvious plan under rules
CHANGES_WORK, CHANGES_WORK_A_PLAN = 4e9, 2e8  # of bringing forced plans near to the result
ENUMERATION_WORK = 1e9  # multiplications, with making a selection counted as 200 agents' worth
INSTANT_WORK = 5e6  # up to here it runs on the caller's thread; starting another adds a fifth
ENUMERATION_SCREEN = 16  # agents on whom every selection is rated first
NEVER_COMPILE_CANDIDATES = 24  # with no more than this, a run may never need Numba

# Presolve. Each step copies the matrix, so it has to remove enough to pay for that.
LARGE_PAIRS = 500_000  # above this, a sample decides whether to look for dominated agents
COPY_KEEPS_AT_MOST = 0.8  # of the pairs of a large matrix
MERGE_KEEPS_AT_MOST = 0.9  # of the agents, when duplicates are merged
RESTART_KEEPS_AT_MOST = 0.6  # of the gap, and then of the matrix, for workers to start afresh
FIXING_GAP = 0.4  # reduced costs fix nothing until the relative gap is about this small
MANY_COVERS = 200  # with fewer constraints, dominated ones are not looked for
SMALL_COMPONENT = 10  # candidates; all subsets of such a component are tried
COMPONENT_PAIRS = 1_000_000  # components are not looked for in a larger problem
COMPONENTS_FIX_AT_LEAST = 0.1  # of the candidates
PACKING_ROUNDS, PACKING_KEEPS_AT_MOST = 20, 0.98  # of the entries, for another round to follow
PACKING_OVERLAPS = 1e7  # the most pairs of clauses, and of their entries, that are compared

# The initial solution.
SHORT_LIMIT = 0.5  # seconds; under this a run is greedy first, and does not wait for Numba to load
GREEDY_ENTRIES, GREEDY_WORK = 1e6, 3e7  # the most for that
GREEDY_SHARPNESS = 8  # of the soft maximum of the loads, in their mean distance from it
FIT_DOUBT = 1e-12  # of a running sum that is not whole
CONSTRUCTION_ROUNDS = 30  # of raising the multipliers of broken constraints

# Dense tables.
DENSE_SHARE = 0.4  # of the cells hold a pair
DENSE_SEARCH_CELLS = 4e6  # the most for the tabu search, whose step reads the whole table
DENSE_BRANCHING_CELLS = 400_000  # and for branch and bound, whose pivot does

# The portfolio.
FEW_CANDIDATES = 100  # up to here, branching is the likeliest way to a proof
SURE_CANDIDATES = 32  # and up to here it is given the time to reach one
BRANCHING_GAP = 0.02  # with more candidates, HiGHS starts once the relative gap is this small
WORK_BEFORE_BRANCHING = 1e9  # on a dense table, the last digits come sooner by the simplex method
PROOF_SHARE_BESIDE_SEARCH = 8  # its claim against the search on its thread, if others search too
ASCENT_SHARE = 3  # that of annealing on a total
BRANCHING_SHARE = 1 / 4  # a factor on that claim, once only branching is left
FEW_BRANCHING_SHARE = 3  # the same, with few candidates
PAUSE_WORK = 2e7  # that the search gets each time branching is put off

# The largest models for HiGHS, in entries. On a larger one it goes for seconds without a pause.
HIGHS_PATIENT_ENTRIES = 150_000  # for a proof, given a time limit and a spare thread
HIGHS_MAX_LOAD_ENTRIES = 5_000  # otherwise, for a proof of the max load
HIGHS_SCORE_ENTRIES = 30_000  # or of a linear score
HIGHS_TIES_ENTRIES = 400  # for a proof of the default ties, which takes far longer than the solve
HIGHS_PRICING_ENTRIES = 3_000  # for a lottery's best next selection, or the ties of `--method mip`
HIGHS_OVERFLOW_AGENTS = 200  # under `--protect`, unless it may be patient
HIGHS_LEXIMAX_ENTRIES = 30_000
HIGHS_RELAXATION_ENTRIES = 40_000  # for a linear program
HIGHS_RESTART_WORK = 1e9  # until it has done this much, it starts again when the search gains on it

# The search for a selection that fits.
SEARCH_SLICE = 1.5e6  # work between two looks at the incumbent
PACE = (
    35,
    2,
)  # penalties raised in 100 steps, and the least steps that a dropped candidate stays out
GROWTH_PACES = (100, 1), (35, 2), (100, 1), (35, 1), (400, 1)  # by turns, where a total is to grow
GENTLE_PACE = 3, 1  # with which each turn begins
GENTLE_WORK = 25  # for this many times the work of starting it
GROWTH_FADE = 0.8  # of how much more is asked for, in each slice; every gain is added to that
REGROWTH_SHARE = (
    0.5  # of a stalled turn's patience, that then goes to climbs from the greedy selection
)
REGROWTH_PACE = 0, 1  # of those climbs
REGROWTH_PATIENCE = 3  # times the work of starting one, without a gain, before the next
RIVAL_ROWS = 16  # sampled for a worse one, before a row gets its first penalty
DROP_ROWS, DROP_SAMPLE = (
    2,
    48,
)  # violated rows, and other picks, searched for the drop that follows an add
LONG_ROW_SHARE = (
    0.25  # of the candidates; a total over more is kept true at each step, not penalised
)
LONGEST_STRIDE = 0.1  # how far under the best load a target may be, relatively
QUICK_FIT = 0.3  # a fit that took less than this, times the work of aiming, doubles the stride
SLOW_FIT = 1  # and one that took more than this halves it
PATIENCE = 5  # times the work of aiming, after which a nearer target is taken
DENSE_DROPS = 12  # rated exactly in each step of the tabu search
DENSE_MARGIN = 0.75  # how far under the room its penalty starts, in spreads of the agent's amounts
DENSE_NEAR = 0.2  # an agent with less than this to spare counts in choosing those drops
DENSE_RAISE, DENSE_FADE = 0.01, 0.003  # of a penalty, in each step

# Balancing a few agents. These were set on market splits and on partitions of random vectors.
BALANCING_AGENTS = 16  # with more, a k-d tree prunes too little
BALANCING_DELAY = 2e8  # work that the other workers get first
BALANCING_WINDOWS = 32, 40, 40, 40  # candidates, by turns; half of 40 has a million subsets
BALANCING_SHARE = 4  # its claim on a thread
BALANCING_REACH = 4  # gaps under the bound, within which an agent counts as binding

# Knapsacks: a linear objective on few dense rows.
KNAPSACK_ROWS = 150
KNAPSACK_CORES = 64, 32, 64, 96  # by turns, how many candidates stay open
KNAPSACK_WORK = 2e8  # on one core
KNAPSACK_STEPS = 3_000  # from one start, without a gain
KNAPSACK_NOISE = 1  # on the reduced profits that rank a start, in their spreads
KNAPSACK_VALUE_WEIGHT = 10  # of the total's shortfall, against a row's excess

# Annealing.
ANNEALING_SLICE = 2e6
HOT, COLD = 0.3, 0.005  # the share of worsening moves accepted, at a round's start and its end
ROUND_LENGTHENING = 1.5  # of each round of cooling, against the last
RESTART_LENGTHENING = 1.15  # the same, where some rounds start afresh
CROSSOVER_INTERVAL = 8  # times the work of a crossover, that is done before the next
ASCENT_STRIDE = 0.002  # how far under the best load a total is maximised, relatively
TEMPERATURE_PACE = 0.05  # by which each such move corrects the temperature
PENALTY_GROWTH = 1.25  # by which a row's penalty rises or falls at a time
CORE_EXTRAS = (45, 150, 0, None)  # by turns, how many candidates join the core; None is all
CORE_GAP = 0.08  # with a wider gap, the relaxation says too little to choose a core by
WHOLE_PATIENCE = 10  # and a turn on the whole problem may stall for this many times as long
CORE_MARGIN = 0.01  # a reduced profit under this share of a typical one leaves a candidate open
CORE_CANDIDATES = 30  # the fewest that stay open
CORE_WORK, CORE_WORK_A_PAIR, CORE_GROWTH = 1e7, 50, 1.5  # of the first turn, and of each next

# Annealing by insertion. These were set on wind farms.
INSERTION_RESCORING = 2_000  # entries that a flip would rescore, from which on it is used
INSERTION_TRY_WORK = 25  # of trying one candidate, on average
INSERTION_SWEEPS, INSERTION_GROWTH = (30, 30_000), 5  # of the first and the longest round
INSERTION_TEMPERATURES = 0.12, 0.008  # at a round's start and its end, in mean values
INSERTION_PRICE_SHARES = (0, 0.85, 0.9), (0.7, 0.35, 0)  # at these points of a round
INSERTION_STAGES = 40  # of a round, in each of which that share is constant
INSERTION_DEADLINE = 0.96  # of the time left, by which a round ends

# Protecting a share of people.
PRICE_PACE = 0.03  # by which the price of value against people changes, in each slice of annealing
RESTART_NOISE = 0.3  # on the logarithm of the values that choose a fresh start
RESTART_KICKS = 2  # starts that spare some who are over, for each of those
SPARING_MARGIN = 0.15  # of the mean room; a second step of harm lies that far under the target
SPARING_STRIDE = 0.25  # how far under the best percentile the first target is, relatively
SPARING_FADE = 0.6  # of that stride, each time that little was gained
OVERFLOW_ROUNDS = 8  # of PDHG without a gain, at one target
SAMPLE_PAIRS = 4_000_000  # of a cluster's agents, for the search
SAMPLE_CAUTION = 0.97  # of the allowance, that the sample gets at first
SAMPLE_ROUNDS = 5  # of correcting the sample's allowance

# The dual bound.
LP_SLICE = 3e6
LP_PRECISION = 1e-4  # how near the relaxation's optimum the bound goes, relatively
LP_ITERATIONS = 40  # between restarts, at first
CONFLICT_PAIRS = 2e6  # with more, and rules that state conflicts, no others are looked for
FEW_HEAVY = 8  # with more candidates over a refuted target, the next is found by bisection
BISECTION_ROUNDS = 6  # at each of its targets
FIRST_LEAP, LEAST_LEAP = 0.01, 0.001  # how far above the bound cutting planes aim, relatively
OUTLYING = 1_000  # times the median value; more than this counts for no more in scaling
LEAST_GAP_CLOSED = 0.01  # of the gap in a score, by 16 rounds with cuts, for more to follow
IDLE_ROW, IDLE_CUT = 0.9, 0.98  # an unpriced row, or cut, that is less full than this is dropped
FRANK_WOLFE_ROUNDS = 3_000
MULTIPLIER_PACE = 0.1  # of a full step of the augmented Lagrangian method, in each of those
ROUNDING_LP_PRECISION = 1e-3  # of the first-order method, for the point that a rounding takes
ROUNDING_LP_WORK, ROUNDING_LP_WORK_A_PAIR = 3e9, 2_000
# The best prices' share, in column generation over bases. Tried on random instances of 100 agents.
PRICE_SMOOTHING = 0.8

# The prover.
PROOF_NUMBERS = 3_000_000  # the most in a certificate's steps; its rows and cuts may add a fifth
PROOF_ROWS, PROOF_CELLS = 700, 7e5  # the most in a tableau
PROOF_ENTRIES, PROOF_PARTS = 6e6, 20_000  # the most in a system
FEW_ROWS = 200  # with no more, it starts at once and aims at bounds too, on any tableau that fits
PROOF_CANDIDATES = 600  # up to here it starts at once; else after the relaxation, on a small gap
PROOF_LEAST_SECONDS = 1.5  # with more, a shorter limit would not repay compiling its kernel
PROOF_SHARE = 4  # its claim against the relaxation's, where it starts at once
PROOF_DELAY = 8e6  # work that the search gets first, since the first incumbents are soon beaten
PROOF_HEAD_START = 8e8  # work that it has to itself, before lower bounds are aimed at
HURRIED_START = 0.15  # the share of that on a dense table, which has a branch and bound of its own
CLIMB_CANDIDATES = 250  # with more in one part that has most of them, the relaxation does as well
CLIMB_DELAY = 3e9  # of cutting planes without a gain, after which it starts on a large problem
CLIMB_WORK = 1.6e9  # for its first bound short of the incumbent
PROOF_PATIENCE = 8e9  # and before HiGHS starts
PROOF_WORK = 1e10  # for certifying what another method has proved
PROOF_PASSES = 10  # of fixing by single rows
PROOF_SLICE = 2e6
PROOF_BRIEF_WORK = 2e6  # of branching on a part, before cuts are tried
PROOF_CUT_ROUNDS = 30
PROOF_CUT_GAIN = 0.03  # of the relaxation's gap, that three rounds must close
PROOF_SHORT_ROW, PROOF_BUSY_ROW = 25, 0.9  # on a large problem, a longer row must be this full
PROOF_LP_GAIN = 1e-4  # of the bound on a large part, by eight rounds of PDHG, for more to follow
NARROW_GAP = 0.25  # of a mean pick's value; within it, a large system is tried by fixing first
PROOF_REPAIRS = 20  # flips that may turn the incumbent into a first point of a part
SCAN_INTERVAL = 3  # times the work of a pass over all rows, that is done before the next
LEAST_FIXED_SHARE = 0.05  # of the free columns, for reduced-cost fixing to be worth a step
BRANCHING_CANDIDATES = 8  # the columns with the best pseudocosts, of which one is chosen
RELIABLE_TRIALS = 4  # a pseudocost with fewer is improved by strong branching
TRIAL_PIVOTS = 12  # of each such trial

# Ties.
TIES_SHARE = 0.1  # of the default work, for each stage
TIES_WORK, TIES_WORK_A_PAIR = 5e6, 800  # or this, if it is less
TIES_HIGHS_WORK = 1e9  # for one proof

# Naming the requirements that clash.
CLASH_TRIES = 40  # subsets that may be searched; those that are plain cost a small part of one
CLASH_EFFORT = 0.02  # of the default work, for each
CLASH_WORK = 1.5e9  # for all of them, and again for each limit that may be changed
CLASH_SECONDS = 0.3  # that it may take, even past a time limit

# Lotteries.
LOTTERY_ROUNDS = 8  # of column generation
EXACT_LOTTERY_ROUNDS = 200  # the same, where the cheapest column can be found exactly
LOTTERY_NEW_AGENTS = 200  # that join the master problem at a time
DRAW_REPAIR_WORK, DRAW_REPAIR_WORK_A_PAIR = 5e6, 20

# Row generation over agents.
FIRST_PAIRS = 300_000  # of the first working set
FULL_PAIRS = 4_000_000  # up to here it also takes in agents who are merely likely to be overloaded
PAIRS_A_PASS = 200_000  # the most that one pass brings of the overloaded ones
AGENTS_A_CANDIDATE = 100  # in memory, it pays only with more than this
SMOOTH_PAIRS, SMOOTH_AGENTS = 100_000, 10  # the least of smooth burdens, in all and for a candidate
SMOOTH_DEGREE, SMOOTH_DEGREE_SHARE = 50, 0.2  # an agent bears so many, or that share of them
SMOOTH_CORRELATION = 0.9  # of two agents' amounts, for them to be near twins
SMOOTH_MOST_AGENTS = 120  # in the working set, past which too many bind
LEADERS = 25  # that a pass over smooth burdens may bring, or half as many as there are
ROUND_EFFORT, ROUND_SECONDS = 0.03, 0.15  # the first round's share of the default work, or its time
ROUND_GROWTH = 1.5  # of both, after a round that ends without proof
ROUNDS_EFFORT, MOST_ROUNDS = 2.5, 200  # of all rounds, where there is no time limit
REPAIRS = 6  # tried after a round
REPAIR_WORK, REPAIR_WORK_A_PAIR = 1e6, 60
TIE_ROUNDS = 3

# With more agents in doubt, a limit on `people` goes to the search for --protect, which proves less.
FEW_INDICATORS = 300
FIRST_GOAL_SHARE = 0.7  # of the time, where a second goal follows
