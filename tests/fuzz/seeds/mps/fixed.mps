*SENSE:Maximize
NAME          two words
ROWS
 N  my cost
 L  row 1
COLUMNS
    col 1     my cost            1.5   row 1               2.
    col 2     row 1               1.
              my cost             1.
RHS
              row 1               4.
BOUNDS
 LO bnd 1     col 1              -1.
 FR           col 2
ENDATA
