Sums the greatest common divisors of all pairs up to the input byte and prints the low byte
Cells: i and j and the limit and the sum; then a and b and four cells for dividing

,[->+>+<<]>[-<+>]<
[
  >>[-<+>>>+<<]>>[-<<+>>]<<<
  [
    <[->>>>+>>+<<<<<<]>>>>>>[-<<<<<<+>>>>>>]<<<<<[->>>>+>+<<<<<]>>>>>[-<<<<<+>>>>>]<
    [
      [->>>>>>+>+<<<<<<<]>>>>>>[-<<<<<<+>>>>>>]<<<<<<<      keep a copy of b
      [->>+<-[>>>]>[[-<+>]>+>>]<<<<<]                       the remainder of a by b
      >[-]>[-<+>]>[-]>>>>>[-<<<<<<<<+>>>>>>>>]<<<<<<<       becomes b and the copy becomes a
    ]
    <[-<+>]<<<-
  ]
  <-
]
>>>.
