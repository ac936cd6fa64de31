//! One byte of settings, then a log: the report must not depend on how reads divide the bytes.

#![no_main]

use std::io::{Cursor, Read, Result};
use std::sync::LazyLock;

use dataword::{Checker, Log, Options};

const PROPERTIES: &str = "
    property closed: forall x: always (open(x) implies eventually close(x))
    property sessions: forall x: matches /(open(x) read(x)* close(x))*/
    property alone: forall x: always (open(x) implies not next open(!x))";

const TIMED: &str = "
    property soon: forall x: always (open(x) implies eventually within 1h close(x))
    property few: per id: always not at least 3 within 10s any[id > 0.5]";

static CHECKERS: LazyLock<[Checker; 2]> = LazyLock::new(|| {
    let checker = |text| dataword::parse(text)?.checker(&Options::new());
    [PROPERTIES, TIMED].map(|text| checker(text).unwrap())
});

/// Gives at most so many bytes at a time, as a pipe may.
struct Trickle(Cursor<Vec<u8>>, usize);

impl Read for Trickle {
    fn read(&mut self, buffer: &mut [u8]) -> Result<usize> {
        let length = buffer.len().min(self.1);
        self.0.read(&mut buffer[..length])
    }
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Some((settings, text)) = bytes.split_first() else {
        return;
    };
    let report = |most| {
        let log = Log::stream("log", Trickle(Cursor::new(text.to_vec()), most));
        let log = match settings & 7 {
            1 => log.header(true),
            2 => log.header(false),
            3 => log.tag("2").value("1"),
            4 => log.tag("/a/0").value("b"),
            5 => log.regex(r"(?<tag>\w+)\W(?<value>\w*)"),
            6 => log.sort(true),
            _ => log,
        };
        let log = log.skip_malformed(settings & 8 != 0);
        // Of two faults in one log, either may be met first.
        let checker = &CHECKERS[usize::from(settings & 7 >= 6)];
        checker.check([log], &Options::new().threads(1)).ok()
    };
    assert_eq!(
        report(usize::MAX),
        report(1 + 4 * usize::from(settings >> 4))
    );
});
