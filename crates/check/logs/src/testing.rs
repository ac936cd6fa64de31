//! Inputs for the tests of this crate and of the monitor.

use std::io::{self, Read};

use dataword_syntax::Alphabet;

use crate::Tags;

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

pub fn tags(names: &[&str]) -> Tags {
    Tags::new(&Alphabet {
        names: names.iter().map(|&name| name.to_owned()).collect(),
    })
}
