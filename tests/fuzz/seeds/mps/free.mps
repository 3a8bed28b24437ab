* every section
NAME demo
OBJSENSE
 MAX
OBJNAME gain
ROWS
 N note
 N gain
 L a
 G b
 E c
COLUMNS
 m 'MARKER' 'INTORG'
 x gain 1 a 2D0
 m 'MARKER' 'INTEND'
 y b -1 c 3 $ comment
 z c 1 note 2
RHS
 r a 4 gain 1
 b -1e30
RANGES
 s a 2 c -1
BOUNDS
 UP t x -1
 MI t y
 SC t y 4
 BV z
 FX u z 1
ENDATA
