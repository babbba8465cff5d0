Prints 2 to the power of the input byte squared
Each decimal digit has a record of four cells: a marker and the digit and a sum and a spare

,[->+>+<<]>>>>>>>>+>+<<<<<<<<
[
  >[->+<<<+>>]>[-<+>]<<<
  [
    >>>>>>>>
    [
      >[->++<]>                               the sum is the carry plus twice the digit
      [-<+>[-<+>[-<+>[-<+>[-<+>[-<+>[-<+>[-<+>[-<+>
      [-<[-]>>>[-]+>>+<<<<[-<+>]]             a tenth unit carries into the next record
      ]]]]]]]]]
      >>
    ]
    <<<<[<<<<]<<<<-
  ]
  >-
]
>>>>>>>[>>>>]<<<<[>>++++++[-<++++++++>]<.<<<<<]
++++++++++.
