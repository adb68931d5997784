MODULE Recipes
    CONST num speeds{3} := [100, 200, 400];
    VAR num speed;
    VAR num batch;

    PROC main()
        TPReadNum batch, "How many?";
        speed := speeds{GInput(gi_recipe)} / batch;
    ENDPROC
ENDMODULE
