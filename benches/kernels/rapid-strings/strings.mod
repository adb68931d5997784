MODULE Strings
    ! Writes a message as for a camera, sums its characters and reads its fields back.
    FUNC num Checksum(string text)
        VAR num sum := 0;
        FOR i FROM 1 TO StrLen(text) DO
            sum := (sum + StrToByte(StrPart(text, i, 1) \Char)) MOD 256;
        ENDFOR
        RETURN sum;
    ENDFUNC

    PROC main()
        VAR string message;
        VAR num start;
        VAR num finish;
        VAR num value;
        VAR num total := 0;
        FOR n FROM 1 TO 600000 DO
            message := "PICK;" + NumToStr(n MOD 1000, 0) + ";" + NumToStr(n MOD 37, 0) + ";" + NumToStr(n, 0) + ";";
            total := total + Checksum(message);
            IF StrPart(message, 1, 4) = "PICK" THEN
                start := 6;
                WHILE start <= StrLen(message) DO
                    finish := StrFind(message, start, ";");
                    IF StrToVal(StrPart(message, start, finish - start), value) total := (total + value) MOD 65521;
                    start := finish + 1;
                ENDWHILE
            ENDIF
        ENDFOR
        TPWrite NumToStr(total, 0);
    ENDPROC
ENDMODULE
