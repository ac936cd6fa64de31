//! Any bytes as a C file: reading gives a model or an error, and never a crash.

#![no_main]

use dataword::{COptions, Model};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    // A header of the user's would be read from the disk.
    if bytes.contains(&b'"') && bytes.contains(&b'#') {
        return;
    }
    if let Err(error) = Model::from_c_reader("input.c", bytes, &COptions::new()) {
        assert!(!error.to_string().is_empty());
    }
});
