Reverses its first line of input
>,----------[++++++++++>,----------]   read up to the line end
<[.<]                                  write the cells from right to left
++++++++++.                            and end the line
