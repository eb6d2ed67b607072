Optimal - objective value 13.50000000
      0 a                      7                      -0
      1 b                    9.5                       1
      0 x                      4                       1
      1 y                      1                       0
      2 z                    0.5                       0
