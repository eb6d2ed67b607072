# Relax `serve`, and each site decides alone whether to open and whom to serve.
# Its customers are then a knapsack, which gives a better bound than relaxing `capacity` does.

set SITES;
set CUSTOMERS := 1..12;
param rent{SITES};
param room{SITES};
param demand{CUSTOMERS} := round(Uniform(4, 14));
param cost{SITES, CUSTOMERS} := round(Uniform(5, 40));

var open{i in SITES} binary;
var x{i in SITES, j in CUSTOMERS} binary;

minimize total: sum{i in SITES} rent[i] * open[i]
              + sum{i in SITES, j in CUSTOMERS} cost[i,j] * x[i,j];
s.t. serve{j in CUSTOMERS}: sum{i in SITES} x[i,j] = 1;
s.t. capacity{i in SITES}: sum{j in CUSTOMERS} demand[j] * x[i,j] <= room[i] * open[i];

solve;
printf{i in SITES: open[i] > 0.5} "%s serves %d customers.\n", i, sum{j in CUSTOMERS} x[i,j];

data;
param : SITES : rent room :=
  North   70  45
  East    55  30
  South   80  50
  West    45  28
  Centre  95  55;
end;
