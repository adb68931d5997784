PROGRAM foreign
FILE: legacy, unicode
TEXT: line
BEGIN
READ legacy, line
WRITE line
READ unicode, line
WRITE line
PROGRAM_END
