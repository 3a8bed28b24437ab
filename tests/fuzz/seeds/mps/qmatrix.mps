NAME q
ROWS
 N cost
 L cap
COLUMNS
 x cost -3 cap 1
 y cap 4
RHS
 rhs cap 4
ENDATA
NAME q
QMATRIX
 x x 2
 x y -1
 y x -1
 y y 6
ENDATA
