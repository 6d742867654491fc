# For each notebook: what it is about, what it makes, and its parameters under each profile.
# `cap` is the most seconds that one trial may take; `time_share` is of the thesis's own budget.
construction:
  chapter: &five "Chapter 5: the ant colony"
  subject: how fast an ant builds a season
  terms: >-
    At a dead end an ant jumps back to an earlier game, safely (BJ) or unsafely (UBJ), which may miss
    seasons. It may also restart (+R) after b backjumps for each team or, on another reading, for each
    game; and use patterns (+P) that see a broken streak limit coming.
  outputs: [figure_5_1]
  smoke: {sizes: [6, 10], trials: 2, slow_trials: 1, cap: 0.2}
  quick: {sizes: &to_20 [6, 8, 10, 12, 14, 16, 18, 20], trials: 5, slow_trials: 3, cap: 10}
  full: {sizes: *to_20, trials: 30, slow_trials: 5, cap: 10}
  thesis: {sizes: *to_20, trials: 100, slow_trials: 100, cap: 6048}  # a week for 100
backjumping:
  chapter: *five
  subject: the quality of unsafe backjumping
  outputs: [table_5_1]
  smoke: {instances: [NL6, NL8], time_share: 0.002, trials: 2}
  quick: &fiftieth {instances: &nl [NL6, NL8, NL10, NL12, NL14, NL16], time_share: 0.02, trials: 10}
  full: *fiftieth
  thesis: {instances: *nl, time_share: 1, trials: 30}
restarts:
  chapter: *five
  subject: when to restart
  outputs: [table_5_2]
  smoke: {sizes: [6, 8], trials: 2, timed_blocks: 0, cap: 1}
  quick: {sizes: &to_16 [6, 8, 10, 12, 14, 16], trials: 10, timed_blocks: 0, cap: 30}
  full: {sizes: *to_16, trials: 30, timed_blocks: 10, cap: 30}
  thesis: {sizes: *to_16, trials: 100, timed_blocks: 100, cap: 30}
choice_rules:
  chapter: *five
  subject: how an ant chooses a game
  terms: >-
    Under the rule of Ant System (AS) an ant draws a game in proportion to its pheromone. Under that of
    Ant Colony System (ACS) it nearly always takes the strongest. With heuristic information (+H) it
    also favours short trips.
  outputs: [table_5_3, figure_5_2]
  smoke: {budgets: {NL8: 4}, unit: cycles, trials: 2}
  quick: {budgets: &short_runs {NL8: 200, NL10: 150, NL12: 100, NL14: 60}, unit: cycles, trials: 6}
  full: {budgets: *short_runs, unit: cycles, trials: 30}
  thesis: &long_runs {budgets: {NL8: 600, NL10: 1800, NL12: 3600, NL14: 5400}, unit: seconds, trials: 30}
update_schedules:
  chapter: *five
  subject: which ant lays pheromone
  terms: >-
    The best ant of the cycle (IB) takes turns with the best ever (GB), with the best since the
    pheromone was last reset (RB), or first with one and then with the other.
  outputs: [table_5_4]
  smoke: {budgets: {NL8: 4}, unit: cycles, trials: 2}
  # The schedules differ only after 20n idle cycles, which a shorter run would not reach.
  quick: {budgets: {NL8: 800, NL10: 800}, unit: cycles, trials: 7}
  full:
    budgets: {NL8: 800, NL10: 800, NL12: 800, NL14: 800}
    unit: cycles
    trials: {NL8: 7, NL10: 30, NL12: 2, NL14: 2}
  thesis: *long_runs
earlier_colonies:
  chapter: *five
  subject: the earlier ant colonies
  terms: AFC-TTP is the thesis's colony. Crauwels and Chen led the two before it.
  outputs: [table_5_5]
  smoke: {instances: [NL4, NL8], time_share: 0.005, trials: 2, whole_time: []}
  quick: &tenth {instances: &all_nl [NL4, NL6, NL8, NL10, NL12, NL14, NL16], time_share: 0.1, trials: 5, whole_time: []}
  full: {<<: *tenth, whole_time: [NL8]}
  thesis: {instances: *all_nl, time_share: 1, trials: 30, whole_time: []}  # the thesis gives no count here
other_metaheuristics:
  chapter: *five
  subject: tabu search and annealing
  terms: CNTS is a tabu search and TTSA an annealer, the best heuristics of their day.
  outputs: [table_5_6]
  smoke: {most_teams: 10, time_share: 0.00002, trials: {CNTS: 2, TTSA: 2}, longer: {}}
  quick: &rivals {most_teams: 20, time_share: 0.0005, trials: {CNTS: 4, TTSA: 3}, longer: {}}
  full: {<<: *rivals, longer: {CIRC10 v CNTS: 0.04}}
  thesis: {most_teams: 20, time_share: 1, trials: {CNTS: 10, TTSA: 30}, longer: {}}
tsp_nodes:
  chapter: &six "Chapter 6: CIDA* on the travelling salesman problem"
  subject: the forest and forced deepening on the TSP
  terms: >-
    IDA* searches depth first within a threshold, which it raises until it finds a solution. CIDA*
    cuts the tree at some depth into a forest of subtrees, and skips those that cannot matter. Forced
    deepening takes each threshold from λ moves deeper than the last.
  outputs: [figure_6_2, figure_6_3, figure_6_5]
  smoke: &few_cities {cities: 10, problems: 3, cap: 5}
  quick: &twenty_problems {cities: 25, problems: 20, cap: 300}
  full: *twenty_problems
  thesis: *twenty_problems
tsp_processors:
  chapter: *six
  subject: processors on the TSP
  terms: &simulation >-
    In a simulation the subtrees are really searched, by processors that take turns on one core, each
    with a clock that counts its nodes. Handing out work takes no time there. It is shown, and decides nothing.
  outputs: [figure_6_4]
  smoke: {cities: 8, problems: 2, cap: 5, timed_problems: 1, timed_depths: [2], repeats: 1}
  quick: {cities: 20, problems: 20, cap: 300, timed_problems: 1, timed_depths: [2], repeats: 3}
  full: {<<: *twenty_problems, timed_problems: 3, timed_depths: [2], repeats: 3}
  thesis: {<<: *twenty_problems, timed_problems: 20, timed_depths: [1, 2, 3], repeats: 3}
deepening:
  chapter: &eight "Chapter 8: CIDA* on the tournament problem"
  subject: forced deepening and elite paths
  terms: >-
    FD is forced deepening, with the step λ. With elite paths (EP), an iteration first goes back to
    where the last one found its threshold. Without FD, 8 teams would take hours, so those nodes can be
    counted exactly in a single pass.
  outputs: [figure_8_1, figure_8_2, figure_8_3]
  smoke: {instances: [CIRC4, NL4], cap: 5, baseline_cap: 5, counted: [NL4], iterations_of: [CIRC4]}
  quick: {instances: &six_teams [CIRC6, NL6, SUP6, GAL6], cap: 3600, baseline_cap: 900, counted: [], iterations_of: [CIRC6]}
  full:
    instances: &both [CIRC6, NL6, SUP6, GAL6, CIRC8, NL8, SUP8, GAL8]
    cap: 3600
    baseline_cap: 900
    counted: [NL8, SUP8, GAL8]
    iterations_of: [CIRC6]
  thesis: {instances: *both, cap: 172800, baseline_cap: 172800, counted: [], iterations_of: [CIRC6, CIRC8]}
subtree_depth:
  chapter: *eight
  subject: the depth of the forest
  outputs: [figure_8_4]
  smoke: {instances: [CIRC6, NL4], cap: 5}
  quick: {instances: *six_teams, cap: 3600}
  full: &unhurried {instances: *both, cap: 3600}
  thesis: *unhurried
processors:
  chapter: *eight
  subject: how processors share a proof
  terms: *simulation
  outputs: [table_8_1, table_8_2]
  smoke: {instances: [CIRC6], timed: [CIRC6], repeats: 1, ten_teams: [], cap: 10}
  quick: {instances: [CIRC8], timed: [], repeats: 3, ten_teams: [], cap: 3600}
  full: {instances: &eight_teams [CIRC8, NL8, SUP8, GAL8], timed: [CIRC8], repeats: 3, ten_teams: [], cap: 3600}
  thesis: {instances: *eight_teams, timed: *eight_teams, repeats: 3, ten_teams: [], cap: 3600}
database_and_cache:
  chapter: *eight
  subject: the pattern database and the team cache
  terms: >-
    The database holds each team's least travel left. The cache keeps a team's lookups until its own
    past changes.
  outputs: [section_8_1_4]
  smoke: {instances: [NL6], built_only: [NL10], cap: 1, timed_too: [], timed_seconds: 0.2, repeats: 2}
  quick: {instances: *eight_teams, built_only: &ten [CIRC10, NL10, SUP10, GAL10], cap: 10, timed_too: [], timed_seconds: 4, repeats: 8}
  full: &cache {instances: *eight_teams, built_only: *ten, cap: 3600, timed_too: [], timed_seconds: 5, repeats: 10}
  thesis: {<<: *cache, timed_too: [CIRC6, NL6, SUP6, GAL6, CIRC10, NL10, SUP10, GAL10]}
symmetry:
  chapter: *eight
  subject: symmetry and the order of the teams
  terms: >-
    A season costs the same backwards. Rule A searches only those in which the first team is mostly at
    home in the first half, and rule H only the others. Teams are taken as given, or with the greatest
    or the least total distance first. On a circle, a season can also be rotated.
  outputs: [figure_8_5, section_8_1_5]
  smoke: {instances: [CIRC6, NL4], cap: 5, longest: 2}
  quick: {instances: *six_teams, cap: 3600, longest: 7}
  full: &all_circles {instances: *both, cap: 3600, longest: 7}
  thesis: *all_circles
proof_times:
  chapter: *eight
  subject: the optima for 4 to 8 teams
  terms: Branch and price, by Irnich, was the best earlier method.
  outputs: [table_8_3, table_8_4]
  smoke: {sizes: [4, 6], cap: 10}
  quick: &all_sizes {sizes: [4, 6, 8], cap: 3600}
  full: *all_sizes
  thesis: *all_sizes
ten_teams:
  chapter: *eight
  subject: the optima for 10 teams
  outputs: [table_8_5]
  smoke: {instances: [SUP10]}
  quick: &all_ten {instances: *ten}
  full: *all_ten
  thesis: *all_ten
methods_compared:
  chapter: Beyond the thesis
  subject: the ants against later methods
  outputs: [methods_table, methods_figure]
  smoke: {instances: [NL10], seconds: 0.3, trials: 2}
  quick: &later {instances: &compared [NL10, NL14, CIRC16, GAL18, NFL26], seconds: 10, trials: 3}
  full: *later
  thesis: {instances: *compared, seconds: 600, trials: 30}
open_ideas:
  chapter: Beyond the thesis
  subject: the ideas that the thesis leaves open
  terms: >-
    Three ideas are each added to AFC-TTP, the thesis's colony. Look-ahead is a heuristic from each team's soft
    travel left. Shift moves gradually from the ACS rule to the AS rule. Succession is pheromone on each team's
    step from one venue to the next. The combined colony has look-ahead and succession, and other settings too:
    one ant, which improves the shortest of 30 seasons with five times the tabu iterations, β = 2 and ρ = 0.5.
    The control has those settings and none of the ideas. All tuning was in short runs on generated leagues.
    Tables are built on the clock.
  outputs: [ideas_gaps, ideas_across, ideas_convergence, ideas_profile]
  smoke: {instances: [NL6], seconds: 0.1, trials: 1}
  quick: {instances: &ten_to_16 [NL10, CIRC10, GAL12, SUP12, NL14, CIRC14, GAL16, NFL16], seconds: 2.4, trials: 3}
  full: {instances: *ten_to_16, seconds: 2.4, trials: 10}
  thesis:
    instances: [NL10, CIRC10, GAL12, SUP12, NL14, CIRC14, GAL16, NFL16, CIRC18, NFL18, GAL20, NFL20]
    seconds: 600
    trials: 30
