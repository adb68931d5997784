//! The RAPID front end.
