Reverses its first line of input
>++++++++++,----------                 the end of input leaves this 10 and so acts as a line end
[>++++++++++,----------]               read up to there and keep each byte less 10
<[++++++++++.<]                        write them from right to left
++++++++++.                            and end the line
