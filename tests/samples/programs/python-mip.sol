Feasible solution - objective 0.0
0 x 4.0 3.0
1 y 1.0 1.0
2 z 0.5 1.0
