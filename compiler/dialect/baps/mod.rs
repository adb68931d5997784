//! The BAPS2 front end.
