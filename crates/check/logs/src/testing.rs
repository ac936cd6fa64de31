//! Inputs for the tests of this crate and of the monitor.

use std::io::{self, Read};
use std::ops::ControlFlow;

use dataword_syntax::Alphabet;

use crate::{Batch, Layout, Reader, Request, Tags, csv_field};

/// Gives its bytes in reads of at most `size`.
pub struct Trickle<'a> {
    pub bytes: &'a [u8],
    pub size: usize,
}

impl Read for Trickle<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let size = self.size.min(buffer.len());
        self.bytes.read(&mut buffer[..size])
    }
}

/// Gives `each` the batches of a valid log that arrives `size` bytes at a time.
pub fn batches(text: &str, request: &Request, size: usize, mut each: impl FnMut(&Batch)) {
    let (bytes, layout) = (text.as_bytes(), Layout::default());
    let read = Reader::open(Trickle { bytes, size }, &layout, request).and_then(|mut reader| {
        reader.read(0, 1, |batch| {
            each(batch);
            ControlFlow::<()>::Continue(())
        })
    });
    assert_eq!(read, Ok(ControlFlow::Continue(())), "{text}");
}

pub fn tags(names: &[&str]) -> Tags {
    Tags::new(&Alphabet {
        names: names.iter().map(|&name| name.to_owned()).collect(),
    })
}

/// A log with the header `tag,value` and one row for each event.
pub fn write_csv<'a>(events: impl IntoIterator<Item = (&'a str, u64)>) -> String {
    let mut text = String::from("tag,value\n");
    for (tag, value) in events {
        text += &format!("{},{value}\n", csv_field(tag));
    }
    text
}
