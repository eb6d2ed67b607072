# Relax `visit`, and each van looks for the route that collects the most in prices.
# A route has no detached loops, of which the LP's solution is full.

set CUSTOMERS := 1..9;
set NODES := {0} union CUSTOMERS;
set ARCS := {i in NODES, j in NODES: i <> j};
set VANS := 1..3;
param east{NODES} := Uniform(0, 50);
param north{NODES} := Uniform(0, 50);
param distance{(i,j) in ARCS} := round(sqrt((east[i] - east[j])^2 + (north[i] - north[j])^2));
param demand{CUSTOMERS} := round(Uniform(2, 8));
param room := 20;

var x{(i,j) in ARCS, k in VANS} binary;
var load{i in CUSTOMERS, k in VANS} >= demand[i], <= room;

minimize total: sum{(i,j) in ARCS, k in VANS} distance[i,j] * x[i,j,k];
s.t. visit{j in CUSTOMERS}: sum{(i,j) in ARCS, k in VANS} x[i,j,k] = 1;
s.t. leave{k in VANS}: sum{j in CUSTOMERS} x[0,j,k] <= 1;
s.t. flow{j in CUSTOMERS, k in VANS}: sum{(i,j) in ARCS} x[i,j,k] = sum{(j,i) in ARCS} x[j,i,k];
s.t. order{(i,j) in ARCS, k in VANS: i > 0 and j > 0}:
  load[j,k] >= load[i,k] + demand[j] - room * (1 - x[i,j,k]);
end;
