# Which depots to open, and which town each serves.
set DEPOTS;
set TOWNS;
set ROADS within DEPOTS cross TOWNS;
param rent{DEPOTS} >= 0;
param room{DEPOTS} integer, default 9;
param demand{TOWNS} > 0;
param cost{DEPOTS, TOWNS} default 7;
param total := sum{j in TOWNS} demand[j];
check sum{i in DEPOTS} room[i] >= total;

var open{DEPOTS} binary;
var x{(i,j) in ROADS} binary;

minimize spent: 5 + sum{i in DEPOTS} rent[i] * open[i] + sum{(i,j) in ROADS} cost[i,j] * x[i,j];
s.t. serve{j in TOWNS}: sum{(i,j) in ROADS} x[i,j] = 1;
subject to fits{i in DEPOTS}:
  sum{(i,j) in ROADS} demand[j] * x[i,j] <= (if room[i] > 20 then 20 else room[i]) * open[i];

solve;
printf "Spent: %.1f\n", spent;
for {i in DEPOTS: open[i] > 0.5} {
  printf "%-6s", i;
  printf{(i,j) in ROADS: x[i,j] > 0.5} " %s", j;
  printf "\n";
}

data;
set TOWNS := 1 2 'Le Mans';
param : DEPOTS : rent room := North 10 . South 12 6;
set ROADS := (North, *) 1 2 'Le Mans' (South, *) 1 'Le Mans';
param demand := 1 4, 2 5, 'Le Mans' 3;
param cost (tr) : North South :=
  1         2 1
  2         3 .
  'Le Mans' . 4;
end;
