# Relax `assign`, and each machine is left with a knapsack of its own.
# Relaxing `capacity` is easier still, but gives only the LP's bound.

set MACHINES := 1..5;
set JOBS := 1..20;
param size{MACHINES, JOBS} := round(Uniform(5, 25));
param cost{i in MACHINES, j in JOBS} := round(Uniform(40, 50)) - size[i,j];
param room := 48;

var x{i in MACHINES, j in JOBS} binary;

minimize total: sum{i in MACHINES, j in JOBS} cost[i,j] * x[i,j];
s.t. assign{j in JOBS}: sum{i in MACHINES} x[i,j] = 1;
s.t. capacity{i in MACHINES}: sum{j in JOBS} size[i,j] * x[i,j] <= room;

solve;
printf{i in MACHINES} "Machine %d uses %d of %d.\n", i, capacity[i], room;
end;
