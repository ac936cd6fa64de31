//! Which character encoding a file has, and its conversion to UTF-8.

use encoding_rs::{DecoderResult, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::{DecodeError, binary};

/// The encoding is judged on the first line, but on no more bytes than this.
const LONGEST_SAMPLE: usize = 512;
/// No signature is longer than this, and no log with an event is shorter.
const SHORTEST_SAMPLE: usize = 4;

/// The bytes that decide the encoding, or `None` while `start` is too short to hold them.
pub fn sample(start: &[u8], ended: bool) -> Option<&[u8]> {
    let start = &start[..start.len().min(LONGEST_SAMPLE)];
    // An XML declaration may take several lines.
    let ends: &[u8] = if start.starts_with(b"<?xml") {
        b">"
    } else {
        b"\n\r"
    };
    match (SHORTEST_SAMPLE - 1..start.len()).find(|&at| ends.contains(&start[at])) {
        Some(at) => Some(&start[..=at]),
        None => (ended || start.len() == LONGEST_SAMPLE).then_some(start),
    }
}

pub enum Encoding {
    /// UTF-8, in which any byte that does not belong is read as Windows-1252. This serves files in
    /// either encoding, and those that mix them, without looking ahead.
    Utf8,
    /// UTF-16, or what an XML declaration names.
    Other {
        decoder: encoding_rs::Decoder,
        decoded: String,
    },
}

impl Encoding {
    pub fn detect(sample: &[u8]) -> Result<Self, DecodeError> {
        if let Some((what, remedy)) = binary::recognise(sample) {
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
            _ if let Some(encoding) = declared(sample)? => encoding,
            _ => return Ok(Self::Utf8),
        };
        Ok(Self::Other {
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
        let Self::Other { decoder, decoded } = self else {
            return Ok(decode_utf8(bytes, last, emit));
        };
        decoded.clear();
        decoded.reserve(3 * bytes.len() + 16);
        let (result, used) = decoder.decode_to_string_without_replacement(bytes, decoded, last);
        if result != DecoderResult::InputEmpty {
            let encoding = decoder.encoding();
            let is_utf16 = encoding == UTF_16LE || encoding == UTF_16BE;
            let name = if is_utf16 { "UTF-16" } else { encoding.name() };
            return Err(DecodeError::DamagedText(name));
        }
        emit(decoded);
        if last {
            // A finished decoder must not be called again.
            *self = Self::Utf8;
        }
        Ok(used)
    }
}

/// The encoding that an XML declaration names, unless [`Encoding::Utf8`] reads it. A declaration
/// that can be read as ASCII is wrong if it says UTF-16, as it does after a file was saved anew.
fn declared(sample: &[u8]) -> Result<Option<&'static encoding_rs::Encoding>, DecodeError> {
    let sample = String::from_utf8_lossy(sample);
    let label = sample.strip_prefix("<?xml").and_then(|rest| {
        let (_, rest) = rest.split("?>").next()?.split_once("encoding")?;
        rest.split(['"', '\'']).nth(1)
    });
    let Some(label) = label else {
        return Ok(None);
    };
    let encoding = encoding_rs::Encoding::for_label_no_replacement(label.as_bytes())
        .or_else(|| encoding_rs::Encoding::for_label(label.replace(['-', '_'], "").as_bytes()))
        .or_else(|| label.eq_ignore_ascii_case("utf-8-sig").then_some(UTF_8))
        .ok_or_else(|| DecodeError::UnknownEncoding(label.escape_default().to_string()))?;
    Ok(Some(encoding).filter(|it| ![UTF_8, WINDOWS_1252, UTF_16LE, UTF_16BE].contains(it)))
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
