! 2.1 to 2.4, 2.8, 2.10: Latin-1 letters, any letter case, no blanks where none are needed, comments.
module Lexical
    VAR num Größe_1:=3;! straight after code
    VAR num a_name_of_exactly_32_characters_:=4;
    Proc main()
        if GRÖßE_1<>2 then tpwrite"! is no comment here "\num:=größe_1*A_NAME_OF_EXACTLY_32_CHARACTERS_;endif
        TPWrite "" \Num:=1 +
            ! in the middle of a statement
            2;
    EndProc
endmodule
! after the end
