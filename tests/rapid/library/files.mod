MODULE FilesTest
    CONST pose stored := [[1, 2, 3], [0, 1, 0, 0]];
    VAR pose loaded;
    VAR iodev file;
    VAR dir folder;
    VAR string text;

    PROC main()
        MakeDir "HOME:/data";
        Open "HOME:/data" \File:="a.csv", file \Write;
        Write file, "1.5;" \Num:=2 \NoNewLine;
        Write file, ";x\0D";
        Write file, "0123456789012345678901234567890123456789" \NoNewLine;
        Write file, "0123456789012345678901234567890123456789ab";
        TPWrite ReadStr(file);
        Close file;
        Open diskhome + "/DATA/A.CSV", file \Read;
        TPWrite "" \Num:=ReadNum(file \Delim:=";") + ReadNum(file \Delim:=";");
        TPWrite "" \Num:=ReadNum(file);
        TPWrite ValToStr(StrLen(ReadStr(file \Status:=text))) + " " + text;
        TPWrite ReadStr(file) + " " + ReadStr(file) + " " + ValToStr(ReadNum(file) > EOF_NUM);
        TPWrite ReadStr(file \RemoveCR \Line:=1) + "|";
        Close file;
        Open "TEMP:/b.bin", file \Bin;
        WriteBin file, [1, 255, 3], 2;
        WriteStrBin file, "ok";
        WriteAnyBin file, stored;
        Rewind file;
        TPWrite ValToStr(ReadBin(file) + ReadBin(file)) + ReadStrBin(file, 2);
        ReadAnyBin file, loaded;
        TPWrite ValToStr(loaded) + ValToStr(ReadBin(file) = EOF_BIN);
        ReadAnyBin file, loaded;
        Rewind file;
        ReadAnyBin file, loaded;
        Close file;
        CopyFile "HOME:/data/a.csv", "HOME:/data/b.csv";
        CopyFile "HOME:/data/a.csv", "HOME:/data/b.csv";
        RenameFile "HOME:/data/a.csv", "HOME:/data/c.csv";
        OpenDir folder, "HOME:/data";
        WHILE ReadDir(folder, text) DO
            TPWrite text;
        ENDWHILE
        CloseDir folder;
        TPWrite ValToStr(FileSize("HOME:/data/b.csv")) + ValToStr(IsFile("HOME:/data" \Directory));
        RemoveDir "HOME:/data";
        RemoveFile "HOME:/data/b.csv";
        TPWrite "" \Bool:=IsFile("HOME:/data/b.csv");
        Open "HOME:/../outside.txt", file \Write;
        Write file, "lost";
    ERROR
        IF ERRNO = ERR_FILEACC TPWrite "ERR_FILEACC";
        IF ERRNO = ERR_FILEOPEN TPWrite "ERR_FILEOPEN";
        IF ERRNO = ERR_FILEEXIST TPWrite "ERR_FILEEXIST";
        IF ERRNO = ERR_RCVDATA TPWrite "ERR_RCVDATA";
        IF ERRNO = ERR_RANYBIN_EOF TPWrite "ERR_RANYBIN_EOF";
        IF ERRNO = ERR_RANYBIN_CHK TPWrite "ERR_RANYBIN_CHK";
        TRYNEXT;
    ENDPROC
ENDMODULE
