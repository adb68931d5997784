//! The report as JSON, with a line for each field and for each element of its lists, so that two reports compare well.

use std::io::{self, Write};

use serde::Serialize;
use serde_json::ser::Formatter;

use super::summary::Report;

pub fn write(out: &mut dyn Write, report: &Report<'_>) -> io::Result<()> {
    // The serialiser writes a few bytes at a time, which is slow through a `dyn`.
    let mut out = io::BufWriter::with_capacity(1 << 16, out);
    report.serialize(&mut serde_json::Serializer::with_formatter(&mut out, Layout::default()))?;
    out.write_all(b"\n")?;
    out.flush()
}

#[derive(Default)]
struct Layout {
    /// How many objects are open.
    depth: usize,
    is_list_empty: bool,
}

impl Formatter for Layout {
    fn begin_object<W: ?Sized + Write>(&mut self, out: &mut W) -> io::Result<()> {
        self.depth += 1;
        out.write_all(b"{")
    }

    fn end_object<W: ?Sized + Write>(&mut self, out: &mut W) -> io::Result<()> {
        self.depth -= 1;
        out.write_all(if self.depth == 0 { b"\n}" } else { b"}" })
    }

    fn begin_object_key<W: ?Sized + Write>(&mut self, out: &mut W, first: bool) -> io::Result<()> {
        let separator: &[u8] = if self.depth == 1 { b",\n  " } else { b"," };
        out.write_all(&separator[usize::from(first)..])
    }

    fn begin_object_value<W: ?Sized + Write>(&mut self, out: &mut W) -> io::Result<()> {
        out.write_all(if self.depth == 1 { b": " } else { b":" })
    }

    fn begin_array<W: ?Sized + Write>(&mut self, out: &mut W) -> io::Result<()> {
        self.is_list_empty = true;
        out.write_all(b"[")
    }

    fn begin_array_value<W: ?Sized + Write>(&mut self, out: &mut W, first: bool) -> io::Result<()> {
        self.is_list_empty = false;
        out.write_all(&b",\n    "[usize::from(first)..])
    }

    fn end_array<W: ?Sized + Write>(&mut self, out: &mut W) -> io::Result<()> {
        out.write_all(if self.is_list_empty { b"]" } else { b"\n  ]" })
    }
}
