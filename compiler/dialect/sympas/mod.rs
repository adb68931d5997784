//! The rw_SymPas front end.
