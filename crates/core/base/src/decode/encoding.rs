//! Which character encoding a file has, and its conversion to UTF-8.

use encoding_rs::{DecoderResult, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::DecodeError;

/// The encoding is judged on the first line, but on no more bytes than this.
const LONGEST_SAMPLE: usize = 256;
/// No signature is longer than this, and no log with an event is shorter.
const SHORTEST_SAMPLE: usize = 4;

const UNPACK: &str = "unpack it first (only gzip is unpacked here)";
const SAVE_AS_TEXT: &str = "unpack it, or save it as CSV";
const SAVE_AS_UTF8: &str = "save it as UTF-8";

/// First bytes that would otherwise be misread as text: signature, what it marks, remedy.
const UNSUPPORTED: [(&[u8], &str, &str); 8] = [
    (b"PK\x03\x04", "a zip archive or a workbook", SAVE_AS_TEXT),
    (b"\xd0\xcf\x11\xe0", "an Office document", SAVE_AS_TEXT),
    (b"\x28\xb5\x2f\xfd", "zstd data", UNPACK),
    (b"\xfd7zX", "xz data", UNPACK),
    (b"BZh91AY", "bzip2 data", UNPACK),
    (b"\x1f\x8b\x08", "gzip data inside gzip data", UNPACK),
    (b"\xff\xfe\0\0", "UTF-32 text", SAVE_AS_UTF8),
    (b"\0\0\xfe\xff", "UTF-32 text", SAVE_AS_UTF8),
];

/// The bytes that decide the encoding, or `None` while `start` is too short to hold them.
pub fn sample(start: &[u8], ended: bool) -> Option<&[u8]> {
    let start = &start[..start.len().min(LONGEST_SAMPLE)];
    let line_end =
        (SHORTEST_SAMPLE - 1..start.len()).find(|&at| matches!(start[at], b'\n' | b'\r'));
    match line_end {
        Some(at) => Some(&start[..=at]),
        None => (ended || start.len() == LONGEST_SAMPLE).then_some(start),
    }
}

pub enum Encoding {
    /// UTF-8, in which any byte that does not belong is read as Windows-1252. This serves files in
    /// either encoding, and those that mix them, without looking ahead.
    Utf8,
    Utf16 {
        decoder: encoding_rs::Decoder,
        decoded: String,
    },
}

impl Encoding {
    pub fn detect(sample: &[u8]) -> Result<Self, DecodeError> {
        let unsupported = UNSUPPORTED.iter().find(|row| sample.starts_with(row.0));
        if let Some(&(_, what, remedy)) = unsupported {
            return Err(DecodeError::Unsupported { what, remedy });
        }
        // In UTF-16 an ASCII character is a zero byte beside its code.
        let pairs = sample.as_chunks::<2>().0;
        let looks_wide = |is_ascii: fn(&[u8; 2]) -> bool| {
            let count = pairs.iter().filter(|pair| is_ascii(pair)).count();
            count >= 2 && count * 2 > pairs.len() - pairs.len() / 3
        };
        let encoding = match sample {
            [0xff, 0xfe, ..] => UTF_16LE,
            [0xfe, 0xff, ..] => UTF_16BE,
            [1..0x80, 0, 1..0x80, 0, ..] => UTF_16LE,
            [0, 1..0x80, 0, 1..0x80, ..] => UTF_16BE,
            _ if looks_wide(|pair| matches!(pair, [1..=0xff, 0..=6])) => UTF_16LE,
            _ if looks_wide(|pair| matches!(pair, [0..=6, 1..=0xff])) => UTF_16BE,
            _ => return Ok(Self::Utf8),
        };
        Ok(Self::Utf16 {
            decoder: encoding.new_decoder_without_bom_handling(),
            decoded: String::new(),
        })
    }

    /// Passes the text of `bytes` to `emit` and returns how many it used. Unless they are the
    /// `last`, it may leave the start of a character.
    pub fn decode(
        &mut self,
        bytes: &[u8],
        last: bool,
        mut emit: impl FnMut(&str),
    ) -> Result<usize, DecodeError> {
        let Self::Utf16 { decoder, decoded } = self else {
            return Ok(decode_utf8(bytes, last, emit));
        };
        decoded.clear();
        decoded.reserve(2 * bytes.len() + 8);
        let (result, used) = decoder.decode_to_string_without_replacement(bytes, decoded, last);
        if result != DecoderResult::InputEmpty {
            return Err(DecodeError::DamagedUtf16);
        }
        emit(decoded);
        if last {
            // A finished decoder must not be called again.
            *self = Self::Utf8;
        }
        Ok(used)
    }
}

fn decode_utf8(bytes: &[u8], last: bool, mut emit: impl FnMut(&str)) -> usize {
    if let Ok(text) = simdutf8::basic::from_utf8(bytes) {
        emit(text);
        return bytes.len();
    }
    let mut used = 0;
    for chunk in bytes.utf8_chunks() {
        emit(chunk.valid());
        used += chunk.valid().len();
        let stray = chunk.invalid();
        if !last && used + stray.len() == bytes.len() {
            break;
        }
        emit(&WINDOWS_1252.decode_without_bom_handling(stray).0);
        used += stray.len();
    }
    used
}
