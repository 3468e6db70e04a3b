"""The tuning constants of the searches, each with what it trades.

None of them changes a complete answer, only the work that leads to it. The values were chosen on
the suites of docs/benchmarks.md. Code reads them as `tuning.NAME` at the time of use, so a test
can set one to force a rare path on a small network.
"""

# Sharing out the time
FIRST_PROOF_SHARE = 0.2  # of the time left, for one proof at first: easy results get their turn
LAST_STEP_SHARE = 0.95  # for a search that comes last; the rest puts its partial result in order
CYCLE_METHOD_SHARE = 0.85  # the same for the cycle method, whose partial diagrams are large
BASINS_SHARE = 0.7  # for basins, if the sizes of oscillations are still to be counted after them
SECONDS_TO_MARK = 20  # for testing the candidates of blocking, whose list should not wait longer
UNIONS_AFTER_TIME = 1000  # control sets still put together from parts once time is up
CONFLICTS_PER_CHECK = 2000  # SAT conflicts between looks at the budget: some milliseconds
EDGES_PER_CHECK = 16  # diagram edges between looks at the budget, which would show in a profile
QUICK_TO_SOLVE = 400  # with fewer facts clingo takes milliseconds, and needs no thread to watch it
QUICK_TO_SEARCH = 40  # the same for the proposer, which is harder for its size
QUICK_TO_GROUND = 5000  # the same for grounding

# Taking turns, in the units of `Budget.spend`
FIRST_TURN = 50_000  # of two methods that restart cheaply; each later turn is longer
FAVOURED = 4  # times as long is the turn of the method that is the likelier to finish
FAIR_PART = 64  # with one in so many settings counted, the fold over the blocks is that method
TURN_FOR_BOUNDS = 400_000  # from here on a count may not finish, so a lower bound is worth work
MANY_SUBSPACES = 16  # of failing settings for one hold, before diagrams try to find all at once

# Memory
MOST_REMEMBERED = 50_000  # entries of one cache; beyond that it is emptied and fills again
BYTES_OF_PROOFS = 50_000_000  # for the reduced networks that need no proof again
MOST_BRANCHES_KEPT = 20_000  # of one reduced network; more are found again in place of kept
NODES_BETWEEN_COLLECTIONS = 4_000_000  # diagram nodes, some 100 MB; collecting clears the caches
RECENT_COUNTEREXAMPLES = 100  # tried before any search; each costs a subset test for every hold
FAILURES_ACROSS_VARIANTS = 3000  # the same, where a test is two operations on bits

# Compiling a circuit
MANY_TERMS = 12  # a shorter disjunction shrinks too little to repay factoring
MOST_CLAUSES_TO_PAIR = 24  # comparing all pairs of more clauses costs more than their diagram
MOST_RULE_DIAGRAM_NODES = 400  # a larger diagram of a rule is split on a regulator instead
FEW_FEEDBACK_NODES = 8  # so small a feedback vertex set gains little from being trimmed
MOST_NODES_TO_TRIM = 600  # trimming that set is quadratic, so larger networks do without

# SAT
CALLS_BEFORE_ELIMINATION = 200  # of a solver's hidden variables, which costs as much as some 100
CORES_PER_SMALL_ONE = 10  # with these two, a core costs about one more call on average,
TRIES_PER_SMALL_CORE = 15  # and up to three times fewer holds are left to fail by an oscillation

# Stable motifs
SMALLEST_PIECE = 1 / 30  # of a grounded component; a smaller piece is quicker to ground anew
MOST_SIGNALS_FOR_SAT = 100  # in a component; SAT starts sooner than clingo, but lists more slowly
IDLE_STAGES = 20  # with no new candidate for blocking, before SAT calls are spent on pruning

# Walks. A round is up to two updates for each node.
QUICK_ROUNDS = 3  # most walks that arrive at all do so within these
PATIENT_ROUNDS = 30  # before giving way to an exact search, which costs far more
SQUARED_NODES_PER_ROUND = 10  # more where many are free: at 75, 0.05 s of walks spare seconds
LAST_RESORT_ROUNDS = 200  # where a failed walk makes a whole method fail
PLANS_PER_ROUND = 6  # a plan can undo what it needs, and a few more tries mostly mend that
LANES = 240  # walks at once in one long integer; more make each operation slower
SECONDS_BEFORE_LOADING = 0.02  # in plain loops: nearly what it takes to load the compiled ones
SECONDS_BEFORE_COMPILING = 0.4  # the same if they must be compiled first, which is paid only once
ADDRESS_SPACE_TO_COMPILE = 2**30  # with less, the compiler aborts the process
WALKS_PER_ESCAPE = 4  # in the first turn, before decision diagrams get theirs
WASTE_WEIGHT = 3  # diagrams then go first for so many times the failed work; their lemmas say less

# Path lemmas
RETAINED_SAMPLES = 5  # walks that find the usual retained values; each is paid by every question
USUAL_VOTES = 4  # that those begin with, against the votes of lemmas; each change costs lemmas
FIRST_WINS = 50  # of both guesses at those values, in candidates; a few short proofs say little
WINS_KEPT = 0.999  # after each candidate, as larger holds may favour the other guess
MOST_ODDS = 20  # turns of the better guess for one of the other, which may yet catch up
RECENT_GOALS = 12  # of earlier lemmas, the nearest of which a new walk heads for
WALKS_FOR_A_GOOD_LEMMA = 3  # the shortest lemma of these is kept, as the proposer pays for length
CANDIDATES_PUT_OFF = 50  # before long walks and exact searches; each is walked from twice
MANY_REPEATS = 100  # lemmas with the path of an earlier one, after which dearer lemmas pay,
REPEATS_SHARE = 0.8  # if they are this share of all; at a half, they make each proof dearer in vain
LONG_PROOF = 500  # candidates, after which the solver is sent to another region now and then:
CANDIDATES_IN_ONE_PLACE = 5  # it may be stuck far from a counterexample
TRAPS_TO_COMPARE = 3  # as goals of one walk; a larger goal gives a more general lemma

# Synchronous updating
STEPS_PER_CHECK = 64  # of a run, between looks at the budget
SHORT_RUN = 200  # steps, within which nearly all runs close; a longer one is split into its parts
BYTES_OF_A_RUN = 20_000_000  # for its states; a longer one is followed without them
STEPS_TO_TRACE = 300  # for a lemma; then a literal is kept at all its times, which ends it soon
MOST_CUBES = 2000  # of one cycle that are ruled out at once; each is a clause
MOST_CELLS_RULED_OUT = 2_000_000  # states times nodes, of a cycle that is listed among others
RUNS_AT_ONCE = 2000  # from random states, as the bits of one integer; that costs about three runs
STEPS_TO_SETTLE = 16  # of those runs, beyond twice the steps that paths have needed so far
RECENT_CYCLES = 3  # from whose states runs look for another, before any others do
FIRST_DEPTH = 4  # steps of the first paths; every SAT call pays for all steps,
DEEPER = 1.5  # so they grow by less than the usual doubling,
MOST_UNROLLED = 1_000_000  # and to at most so many variables, which take some 400 MB

# Certificates. Beyond these limits a set is left without a proof, and its answer says so.
LONGEST_CERTIFIED_PROOF = 20_000  # paths and goals for one hold: some megabytes, and a minute
MOST_CERTIFIED_STATES = 2000  # of an attractor that no trap space accounts for, listed one by one
MOST_PARTS_SHOWN_MINIMAL = 8  # each part of a set doubles the smaller holds to be refuted
SEARCH_SHARE = 0.6  # of the time, for a search whose sets are then to be certified

# The exact search for attractors
FEW_TRAPS = 2000  # a block with more is used at once, as testing it would list them all
FIRST_CANDIDATES = 150  # that a retained value may add before another order of nodes is tried
MANY_CANDIDATES = 200  # from here on lemmas rule them out faster than walks from each
CANDIDATES_PER_BATCH = 2000  # between walks that thin them out, which bounds their memory
MANY_INPUTS = 8  # from here on a SAT call that may save every branch is worth making
MANY_TRAPS = 500  # the same for the branches of a block without inputs
QUICKER_TO_LIST = 300  # up to so many trap spaces are counted sooner by listing them

# Decision diagrams
FEW_VARIABLES = 16  # with so few no operation is slow, so none needs a thread to watch it
ORDER_ROUNDS = 8  # of the heuristic for the order of variables,
MOVES_PER_ROUND = 6  # in which each move is linear in the network
MOST_NODES_TO_PAIR = 100_000  # made by one conjunction; beyond, no single step should be long
FIRST_DIAGRAM_NODES = 5000  # in the first turn of a reachability proof: some milliseconds
MUCH_FEEDBACK = 30  # feedback nodes, beyond which representatives may take seconds
MOST_INPUTS_FOR_LEMMAS = 20  # to go first even so; they find the settings one space at a time
IDLE_SWEEPS = 4  # in a row that merge no representatives, before walks take over
FEW_MERGED = 50  # a sweep that merges only one in so many counts as merging none
WALKS_FIRST = 32  # times the work of exact paths, which have been the slower on published models
NODE_PAIRS_PER_WORK = 5000  # paid before a sweep: little for 10,000 nodes, much for 100,000
DROPS_AT_ONCE = 200  # of representatives, before all pairs of them are gone through again
WALKS_FOR_A_FATE = 50  # of one node, before exact paths are tried for all representatives
STATES_TO_WALK_FROM = 8  # of one setting, before its representatives are given up

# The control search
MOST_UNSPLIT = 100  # holds that work but are no motif control sets, before the diagram takes over,
MOST_NODES_TO_LIST = 500  # which it does only in networks whose motifs can be listed
MOST_BRANCHED = 8  # single holds; branching keeps all subsets of a hold, so clingo does the rest
MOST_BRANCHED_MOTIFS = 2  # from three on, clingo is far better at states that sustain each other
FIRST_ROUTE_COST = 4  # in lightest holds: most routes cost no more, and then take one pass

# Workers and checkpoints. These go by the clock, as they only decide where and when work is done.
SECONDS_BEFORE_WORKERS = 0.2  # they take some tenths of a second to start and to catch up
USUAL_SLICE = 0.1  # seconds of a task; a shorter one shares lemmas sooner, but costs more messages
SLICE_SHARE = 0.01  # of the time so far, which bounds both idle time and what a time-out loses
SHARES_PER_TASK = 3  # of the open parts; most stay back, for whoever runs out of work first
CANDIDATES_BEFORE_PAUSE = 50  # a shorter proof is not worth the lemmas of other processes
PROOF_PER_RESTART = 2  # time in a proof before it is paused, over that of getting to it again
RETRIES = 2  # of a part whose worker is lost; a part that kills every worker must end the search
SECONDS_BEFORE_CHECKPOINTS = 0.2  # a search that ends sooner pays nothing for them
CHECKPOINT_SHARE = 0.05  # of the time, for making them
