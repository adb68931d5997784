//! The VAL 3 front end.
