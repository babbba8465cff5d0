Draws the Sierpinski triangle: the odd numbers of the triangle of Pascal

Cell 0 counts the lines that are left
From cell 6 on each number of the line has a record of three cells:
a marker that is 1 and then the number modulo 2 and then a spare cell

++++++++++++++++                   sixteen lines
>>>>>>+>+<<<<<<<                   the first line has one odd number
[-
    [->+>+<<]>>[-<<+>>]            copy the count of lines to cell 1
    >++++[-<++++++++>]<            32 is a blank
    <[->.<]>[-]                    indent by that count

    >>>>[                          for each record from left to right
        ++++++[->>++++<<]+>>++++   put a blank into its spare cell
        <[->+++<<+>]               an odd number makes that a hash
        <-[->+<]+                  and is put back
        >>.[-]                     write it
        <<+++++++[->>++++<<]+      write another blank
        >>.[-]>
    ]
    ++++++++++.[-]                 end the line

    +[                             add a record and go from right to left
        <<[->+<]>                  if the number to the left is odd
        [-<+>>>
            [->-<]>+[-<+>]         then turn this one from odd to even or back
        <<<]
        <<
    ]
    <<<
]
