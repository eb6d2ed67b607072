Model status
Optimal

# Primal solution values
Feasible
Objective 13.5
Objective_bound 13.5
MIP_rel_gap 0
# Columns -2 sparse
x 4 0
z 1.5 2
