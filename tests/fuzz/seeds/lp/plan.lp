\* plan *\
Maximize
OBJ: 4 b - c(1,_2) + 0.5e1 x[-1] + 7
\* constant term = 10 *\
Subject To
r: 2 b + 3 * c(1,_2)
 <= 6
-1 <= b + x[-1] <= 4
b >= 2 x[-1]
Lazy Constraints
b = 1
Bounds
 b free
 -inf <= x[-1] <= 3
Generals
b
Binary
k
semi-continuous
k
End
