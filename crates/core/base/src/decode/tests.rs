use std::io::Write;

use flate2::Compression;
use flate2::write::GzEncoder;

use super::*;

const TEXT: &str = "tag,value\ncafé,“1”\n\nclose,€2\n";

/// Hands out at most `step` bytes a read.
struct Trickle<'a> {
    bytes: &'a [u8],
    step: usize,
}

impl Read for Trickle<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let step = self.step.min(buffer.len());
        self.bytes.read(&mut buffer[..step])
    }
}

/// The text or the message, which must not depend on the size of reads.
fn decoded(bytes: &[u8]) -> Result<String, String> {
    let read = |step| text(Trickle { bytes, step }, usize::MAX).map_err(|error| error.to_string());
    for step in [1, 2, 3, 7] {
        assert_eq!(read(step), read(usize::MAX), "{bytes:?} by {step}");
    }
    read(usize::MAX)
}

fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

fn utf16(text: &str, order: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(order).collect()
}

#[test]
fn every_way_of_saving_gives_the_same_text() {
    for line_end in ["\n", "\r\n", "\r"] {
        let plain = TEXT.replace('\n', line_end);
        let marked = format!("\u{feff}{plain}");
        let mut files = vec![encoding_rs::WINDOWS_1252.encode(&plain).0.into_owned()];
        for text in [&plain, &marked] {
            files.push(text.clone().into_bytes());
            files.push(utf16(text, u16::to_le_bytes));
            files.push(utf16(text, u16::to_be_bytes));
        }
        for file in files {
            let members = [gzip(&file[..11]), gzip(b""), gzip(&file[11..])].concat();
            for bytes in [gzip(&file), members, file] {
                assert_eq!(decoded(&bytes).as_deref(), Ok(TEXT));
            }
        }
    }
}

#[test]
fn unmarked_utf16_is_found_in_any_script_and_a_stray_zero_is_not_utf16() {
    for text in ["открыть,1\n", "# 打开文件\n", "\n\na,1", "开,12345 😀\n"] {
        assert_eq!(decoded(&utf16(text, u16::to_le_bytes)).as_deref(), Ok(text));
        assert_eq!(decoded(&utf16(text, u16::to_be_bytes)).as_deref(), Ok(text));
    }
    for text in ["a\0,1\n", "open\0,1\0\n", "", "a"] {
        assert_eq!(decoded(text.as_bytes()).as_deref(), Ok(text));
    }
}

#[test]
fn joined_files_lose_their_marks_and_keep_their_letters() {
    let joined = b"\xef\xbb\xbfa,\xc3\xa9\r\n\xef\xbb\xbfb,\xe9\xef\xbb\xbf\nc,\xc3";
    assert_eq!(decoded(joined).unwrap(), "a,é\nb,é\u{feff}\nc,Ã");
}

#[test]
fn damage_is_an_error_and_never_a_shorter_text() {
    let (first, mut second) = (gzip(TEXT.as_bytes()), gzip(TEXT.as_bytes()));
    for length in GZIP_MAGIC.len()..second.len() {
        for before in [&[][..], &first] {
            let cut = [before, &second[..length]].concat();
            assert_eq!(decoded(&cut).unwrap_err(), "the gzip data is cut short");
        }
    }
    let checksum = second.len() - 6;
    second[checksum] ^= 1;
    assert!(decoded(&second).unwrap_err().contains("damaged"));
    let odd = &utf16(TEXT, u16::to_le_bytes)[..21];
    assert!(decoded(odd).unwrap_err().contains("UTF-16"));
    assert!(decoded(b"PK\x03\x04...").unwrap_err().contains("zip"));
}

#[test]
fn zeros_may_follow_any_gzip_member() {
    let padded = [gzip(b"a,1\n"), vec![0; 9], gzip(b"b,2\n"), vec![0; 700]].concat();
    assert_eq!(decoded(&padded).unwrap(), "a,1\nb,2\n");
    let followed = [gzip(b"a,1\n"), b"\0\0lost,rows,here\n".to_vec()].concat();
    assert!(decoded(&followed).unwrap_err().contains("damaged"));
}

#[test]
fn xml_is_read_in_the_encoding_that_it_declares() {
    let declared = |label: &str| format!("<?xml version='1.0' encoding='{label}'?>\n<a>");
    for (label, text) in [
        ("ISO-8859-2", "usuń"),
        ("Shift_JIS", "開く"),
        ("UTF-8", "é"),
    ] {
        let text = declared(label) + text;
        let encoding = encoding_rs::Encoding::for_label(label.as_bytes()).unwrap();
        assert_eq!(decoded(&encoding.encode(&text).0).unwrap(), text);
    }
    let unknown = decoded(declared("EBCDIC-X").as_bytes());
    assert!(unknown.unwrap_err().contains("EBCDIC-X"));
}

#[test]
fn a_bomb_stops_at_the_limit() {
    let result = text(&gzip(&vec![b'a'; 1 << 20])[..], 1000);
    assert!(matches!(result, Err(DecodeError::TooLong { limit: 1000 })));
}

#[test]
fn random_bytes_decode_alike_however_they_arrive() {
    let mut random = fastrand::Rng::with_seed(1);
    let choices = b"a\r\n\xef\xbb\xbf\xc3\xa9\xf0\x9f\x80";
    for _ in 0..500 {
        let length = random.usize(..16);
        let bytes: Vec<u8> = (0..length)
            .map(|_| *random.choice(choices).unwrap())
            .collect();
        assert!(!decoded(&bytes).unwrap().contains('\r'));
    }
}
