PROGRAM types
BINARY: flag
INTEGER: whole, Twelve_Chars
REAL: number
CHAR: letter
TEXT: words
BEGIN
WRITE flag, ' ', whole, number, ' [', words, ']'
flag = 1
whole = -2147483648
TWELVE_CHARS = 2147483647
letter = 'q'
WRITE flag, ' ', whole, ' ', twelve_chars, ' ', letter
number = 16777216
WRITE number + 1 = number
PROGRAM_END
