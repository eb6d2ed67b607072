Columns
    Index Status        Lower        Upper       Primal         Dual  Type        Name
        0                   0            4            4               Integer     x
        1                   0          inf           -0               Integer     y
        2                   0          inf          1.5               Continuous  z
Rows
    Index Status        Lower        Upper       Primal         Dual  Name
        0                -inf           10            4               a
        1                -inf          9.5          9.5               b

Model status: Optimal

Objective value: 13.5
Objective bound: 13.5
MIP rel gap: 0%
