# For each notebook: what it makes, and its parameters under each profile.
# `cap` is the most seconds that one trial may take; `time_share` is of the thesis's own budget.
construction:
  outputs: [figure_5_1]
  smoke: {sizes: [6, 10], sizes_without_restarts: [10], trials: 2, cap: 0.2}
  quick: {sizes: &to_20 [6, 8, 10, 12, 14, 16, 18, 20], sizes_without_restarts: [6, 8, 10], trials: 5, cap: 10}
  thesis: {sizes: *to_20, sizes_without_restarts: [6, 8, 10], trials: 100, cap: 6048}  # a week for 100
backjumping:
  outputs: [table_5_1]
  smoke: {instances: [NL6, NL8], time_share: 0.002, trials: 2}
  quick: {instances: &nl [NL6, NL8, NL10, NL12, NL14, NL16], time_share: 0.02, trials: 10}
  thesis: {instances: *nl, time_share: 1, trials: 30}
restarts:
  outputs: [table_5_2]
  smoke: {sizes: [6, 8], trials: 2, cap: 1}
  quick: {sizes: &to_16 [6, 8, 10, 12, 14, 16], trials: 30, cap: 60}
  thesis: {sizes: *to_16, trials: 100, cap: 60}
choice_rules:
  outputs: [table_5_3, figure_5_2]
  smoke: {budgets: {NL8: 4}, unit: cycles, trials: 2}
  quick: {budgets: {NL8: 200, NL10: 150, NL12: 100, NL14: 60}, unit: cycles, trials: 6}
  thesis: &long_runs {budgets: {NL8: 600, NL10: 1800, NL12: 3600, NL14: 5400}, unit: seconds, trials: 30}
update_schedules:
  outputs: [table_5_4]
  smoke: {budgets: {NL8: 4}, unit: cycles, trials: 2}
  # The schedules differ only after 20n idle cycles, which the larger leagues would not reach.
  quick: {budgets: {NL8: 800, NL10: 800}, unit: cycles, trials: 7}
  thesis: *long_runs
earlier_colonies:
  outputs: [table_5_5]
  smoke: {instances: [NL4, NL8], time_share: 0.005, trials: 2}
  quick: {instances: &all_nl [NL4, NL6, NL8, NL10, NL12, NL14, NL16], time_share: 0.1, trials: 5}
  thesis: {instances: *all_nl, time_share: 1, trials: 30}  # the thesis gives no count here
other_metaheuristics:
  outputs: [table_5_6]
  smoke: {most_teams: 10, time_share: 0.00002, trials: {CNTS: 2, TTSA: 2}}
  quick: {most_teams: 20, time_share: 0.0005, trials: {CNTS: 4, TTSA: 3}}
  thesis: {most_teams: 20, time_share: 1, trials: {CNTS: 10, TTSA: 30}}
tsp_nodes:
  outputs: [figure_6_2, figure_6_3, figure_6_5]
  smoke: &few_cities {cities: 10, problems: 3, cap: 5}
  quick: &twenty_problems {cities: 25, problems: 20, cap: 300}
  thesis: *twenty_problems
tsp_processors:
  outputs: [figure_6_4]
  smoke: *few_cities
  quick: *twenty_problems
  thesis: *twenty_problems
deepening:
  outputs: [figure_8_1, figure_8_2, figure_8_3]
  smoke: &small {instances: [CIRC6, NL6], cap: 1}
  quick: {instances: [CIRC6, NL6, SUP6, GAL6, CIRC8, NL8], cap: 240}
  thesis: {instances: &six_and_eight [CIRC6, NL6, SUP6, GAL6, CIRC8, NL8, SUP8, GAL8], cap: 172800}
subtree_depth:
  outputs: [figure_8_4]
  smoke: *small
  quick: &hurried {instances: *six_and_eight, cap: 240}
  thesis: &unhurried {instances: *six_and_eight, cap: 3600}
processors:
  outputs: [table_8_1, table_8_2]
  smoke: {instances: [NL6], cap: 1}
  quick: {instances: &eight [CIRC8, NL8, SUP8, GAL8], cap: 240}
  thesis: {instances: *eight, cap: 3600}
database_and_cache:
  outputs: [section_8_1_4]
  smoke: {instances: [NL6], built_only: [NL10], cap: 1}
  quick: {instances: *six_and_eight, built_only: &ten [CIRC10, NL10, SUP10, GAL10], cap: 240}
  thesis: {instances: *six_and_eight, built_only: *ten, cap: 3600}
symmetry:
  outputs: [figure_8_5, section_8_1_5]
  smoke: *small
  quick: *hurried
  thesis: *unhurried
proof_times:
  outputs: [table_8_3, table_8_4]
  smoke: {sizes: [4, 6], cap: 10}
  quick: {sizes: [4, 6, 8], cap: 240}
  thesis: {sizes: [4, 6, 8], cap: 3600}
ten_teams:
  outputs: [table_8_5]
  smoke: {instances: [SUP10]}
  quick: {instances: *ten}
  thesis: {instances: *ten}
methods_compared:  # beyond the thesis
  outputs: [methods_table, methods_figure]
  smoke: {instances: [NL10], seconds: 0.3, trials: 2}
  quick: {instances: &compared [NL10, NL14, CIRC16, GAL18, NFL26], seconds: 10, trials: 3}
  thesis: {instances: *compared, seconds: 600, trials: 30}
