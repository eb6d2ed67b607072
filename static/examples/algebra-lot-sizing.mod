# Relax `line`, the hours that the products share, and each product plans its own lots.
# That keeps the set-ups whole, which the LP spreads thinly over the weeks.

set PRODUCTS;
param weeks := 6;
set WEEKS := 1..weeks;
param demand{PRODUCTS, WEEKS};
param setup{PRODUCTS};
param hours := 130;

var make{p in PRODUCTS, t in WEEKS} >= 0;
var stock{p in PRODUCTS, t in WEEKS} >= 0;
var runs{p in PRODUCTS, t in WEEKS} binary;

minimize total: sum{p in PRODUCTS, t in WEEKS} (setup[p] * runs[p,t] + stock[p,t]);
s.t. balance{p in PRODUCTS, t in WEEKS}:
  (if t > 1 then stock[p,t-1]) + make[p,t] = demand[p,t] + stock[p,t];
s.t. switch{p in PRODUCTS, t in WEEKS}: make[p,t] <= sum{u in t..weeks} demand[p,u] * runs[p,t];
s.t. line{t in WEEKS}: sum{p in PRODUCTS} make[p,t] <= hours;

data;
param : PRODUCTS : setup := bolts 90  nuts 60  nails 120;
param demand : 1  2  3  4  5  6 :=
  bolts       30 20 45 10 35 40
  nuts        15 40 20 35 25 30
  nails       25 30 15 45 40 20;
end;
