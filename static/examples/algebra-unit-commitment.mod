# Relax `meet`, and its multipliers are the hourly prices of electricity.
# Each generator then plans its own day for profit, as in lesson 11.

set UNITS;
set HOURS := 1..12;
param least{UNITS};
param most{UNITS};
param fuel{UNITS};
param startup{UNITS};
param demand{t in HOURS} := round(220 - 110 * cos(t / 2));

var power{g in UNITS, t in HOURS} >= 0;
var on{g in UNITS, t in HOURS} binary;
var start{g in UNITS, t in HOURS} binary;

minimize total: sum{g in UNITS, t in HOURS} (fuel[g] * power[g,t] + startup[g] * start[g,t]);
s.t. meet{t in HOURS}: sum{g in UNITS} power[g,t] = demand[t];
s.t. above{g in UNITS, t in HOURS}: power[g,t] >= least[g] * on[g,t];
s.t. below{g in UNITS, t in HOURS}: power[g,t] <= most[g] * on[g,t];
s.t. starts{g in UNITS, t in HOURS}: start[g,t] >= on[g,t] - (if t > 1 then on[g,t-1]);
s.t. stays{g in UNITS, t in HOURS}: sum{u in max(1, t-2)..t} start[g,u] <= on[g,t];

data;
param : UNITS : least most fuel startup :=
  coal    70 140 20 1500
  gas     40 100 35  700
  diesel  20  70 50  300
  peaker  10  50 70  100;
end;
