\ LP format - for model browsing.
Minimize
 3x + u-v + [ 2 x ^2 + x*y ] / 2
Subject To
 x-y>=1
 x + 2z + 3 1st <= 4
End
