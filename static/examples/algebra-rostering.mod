# Relax `cover`, the only rule that is about several nurses.
# Each nurse's fortnight is then a cheapest path through a decision diagram, as in lesson 12.

set NURSES := {"Ann", "Bo", "Cem", "Dee", "Eli", "Fay"};
set DAYS := 1..14;
set SHIFTS := {"early", "late"};
param dislike{NURSES, DAYS, SHIFTS} := round(Uniform(1, 9));
param need := 2;

var works{n in NURSES, d in DAYS, s in SHIFTS} binary;

minimize total: sum{n in NURSES, d in DAYS, s in SHIFTS} dislike[n,d,s] * works[n,d,s];
s.t. cover{d in DAYS, s in SHIFTS}: sum{n in NURSES} works[n,d,s] >= need;
s.t. once{n in NURSES, d in DAYS}: sum{s in SHIFTS} works[n,d,s] <= 1;
s.t. sleep{n in NURSES, d in 1..13}: works[n,d,"late"] + works[n,d+1,"early"] <= 1;
s.t. rest{n in NURSES, d in 1..10}: sum{e in d..d+4, s in SHIFTS} works[n,e,s] <= 4;
s.t. contract{n in NURSES}: 8 <= sum{d in DAYS, s in SHIFTS} works[n,d,s] <= 10;
end;
