g3 1 1 0	# problem van
 5 4 1 4 0	# vars, algcons, objs, ranges, eqns
 0 0	# nonlinear cons, objs
 0 0	# network cons: nonlinear, linear
 0 0 0	# nonlinear vars in cons, objs, both
 0 0 0 1	# linear network vars; funcs; arith, flags
 2 1 0 0 0	# discrete vars: binary, integer, nonlinear (b,c,o)
 11 4	# nonzeros in Jacobian, gradients
 10 6	# max name lengths: cons/objs, vars
 0 0 0 0 0	# common exprs: b,c,o,c1,o1
b	#5 bounds (on variables)
0 0 9
3
0 0 1
0 0 1
0 0 3
x2	# initial guess
3 1
4 1
r	#4 ranges (rhs's)
1 8.5
0 1 4
4 0.5
2 70000
C0	#room
n0
C1	#items
n0
C2	#spare sand
n0
C3	#ballast
n0
O0 1	#gain
n2.5
k4	#intermediate Jacobian column lengths (cumulative)
3
4
6
8
J0 4
2 4
3 3
4 2
0 1
J1 3
2 1
3 1
4 1
J2 2
0 1
1 -1
J3 2
0 1
4 70000
G0 4
2 9
3 6
4 5
0 1
