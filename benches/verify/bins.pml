/* bins.mod, with a state wherever taktc keeps one: at each read of an input and each change of the output. */
#define SIZE 64
byte bins[3];
bit do_change;

inline read_and_drop(kind) {
    if
    :: skip
    :: atomic { bins[kind]++; if :: bins[kind] == SIZE -> do_change = 1 :: else fi }
    fi;
    if
    :: d_step { do_change -> bins[kind] = 0; do_change = 0 }
    :: else
    fi
}

active proctype sorting() {
    do
    :: read_and_drop(0); read_and_drop(1); read_and_drop(2)
    od
}

ltl emptied { [] (do_change -> <> !do_change) }
