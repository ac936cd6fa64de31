//! One kind of line end, and no byte-order marks.

const BYTE_ORDER_MARK: &str = "\u{feff}";

/// Rewrites text that arrives in pieces: `\r\n` and `\r` become `\n`. A byte-order mark is dropped
/// at the start of any line, since joining files leaves one there.
#[derive(Default)]
pub struct LineEnds {
    /// The last byte of the pieces so far.
    previous: Option<u8>,
}

impl LineEnds {
    pub fn append(&mut self, piece: &str, text: &mut String) {
        let bytes = piece.as_bytes();
        let mut kept = usize::from(self.previous == Some(b'\r') && piece.starts_with('\n'));
        for at in memchr::memchr2_iter(b'\r', BYTE_ORDER_MARK.as_bytes()[0], bytes) {
            if bytes[at] == b'\r' {
                text.push_str(&piece[kept..at]);
                // A lone `\r` ends its line at once: on a pipe the next byte may be long in coming.
                if bytes.get(at + 1) != Some(&b'\n') {
                    text.push('\n');
                }
                kept = at + 1;
            } else if piece[at..].starts_with(BYTE_ORDER_MARK) {
                let before = bytes[..at].last().copied().or(self.previous);
                if matches!(before, None | Some(b'\n' | b'\r')) {
                    text.push_str(&piece[kept..at]);
                    kept = at + BYTE_ORDER_MARK.len();
                }
            }
        }
        text.push_str(&piece[kept..]);
        self.previous = bytes.last().copied().or(self.previous);
    }
}
