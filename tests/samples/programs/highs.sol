Model status
Optimal

# Primal solution values
Feasible
Objective 13.5
Objective_bound 13.5
MIP_rel_gap 0
# Columns 3
x 4
y 0
z 1.5
# Rows 2
a 4
b 9.5

# Dual solution values
None

# Basis
HiGHS_basis_file v2
None
