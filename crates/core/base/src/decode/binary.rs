//! The first bytes of files that would otherwise be misread as text.

const UNPACK: &str = "unpack it first";
const EXPORT: &str = "export it as CSV";
const SAVE_AS_UTF8: &str = "save it as UTF-8";
const NOT_TEXT: &str = "name a text file";

/// Where the signature stands, the signature, what it marks, and the remedy.
const SIGNATURES: &[(usize, &[u8], &str, &str)] = &[
    (0, b"PK\x03\x04", "a zip archive or a workbook", UNPACK),
    (0, b"\xd0\xcf\x11\xe0", "an Office document", EXPORT),
    (0, b"\x28\xb5\x2f\xfd", "zstd data", UNPACK),
    (0, b"\xfd7zX", "xz data", UNPACK),
    (0, b"\x1f\x8b\x08", "gzip data inside gzip data", UNPACK),
    (4, b"1AY&SY", "bzip2 data", UNPACK),
    (0, b"\x04\x22\x4d\x18", "LZ4 data", UNPACK),
    (0, b"\x5d\0\0\x80\0", "LZMA data", UNPACK),
    (0, b"\x1f\x9d", "data packed by `compress`", UNPACK),
    (4, b"sNaPpY", "Snappy data", UNPACK),
    (0, b"7z\xbc\xaf", "a 7z archive", UNPACK),
    (0, b"Rar!\x1a\x07", "a RAR archive", UNPACK),
    (0, b"PAR1\x15", "a Parquet file", NOT_TEXT),
    (0, b"PARE\x15", "an encrypted Parquet file", EXPORT),
    (0, b"ARROW1\0", "an Arrow file", NOT_TEXT),
    (0, b"FEA1\0", "a Feather file of version 1", EXPORT),
    (0, b"ORC\n", "an ORC file", EXPORT),
    (0, b"ORC\x11", "an ORC file", EXPORT),
    (0, b"Obj\x01", "an Avro file", EXPORT),
    (0, b"\x89HDF", "an HDF5 file", EXPORT),
    (0, b"\x93NUMPY", "a NumPy array", EXPORT),
    (0, b"\x80\x04\x95", "a Python pickle", EXPORT),
    (0, b"\x80\x05\x95", "a Python pickle", EXPORT),
    (0, b"SQLite format 3\0", "an SQLite database", EXPORT),
    (8, b"DUCK@\0", "a DuckDB database", EXPORT),
    (0, b"ElfFile\0", "a Windows event log", EXPORT),
    (0, b"LPKSHHRH", "a systemd journal", "export it as JSON"),
    (0, b"\xd4\xc3\xb2\xa1", "a packet capture", EXPORT),
    (0, b"\xa1\xb2\xc3\xd4", "a packet capture", EXPORT),
    (0, b"%PDF-", "a PDF document", NOT_TEXT),
    (0, b"\x89PNG", "a PNG image", NOT_TEXT),
    (0, b"\xff\xd8\xff", "a JPEG image", NOT_TEXT),
    (0, b"GIF89a", "a GIF image", NOT_TEXT),
    (0, b"\x7fELF", "an executable", NOT_TEXT),
    (257, b"ustar\0", "a tar archive", UNPACK),
    (257, b"ustar  \0", "a tar archive", UNPACK),
    (0, b"\xff\xfe\0\0", "UTF-32 text", SAVE_AS_UTF8),
    (0, b"\0\0\xfe\xff", "UTF-32 text", SAVE_AS_UTF8),
];

/// What `start` is and the remedy, if it has a known signature.
pub fn recognise(start: &[u8]) -> Option<(&'static str, &'static str)> {
    let found = SIGNATURES.iter().find(|(offset, signature, ..)| {
        let rest = start.get(*offset..);
        rest.is_some_and(|rest| rest.starts_with(signature))
    });
    found.map(|&(.., what, remedy)| (what, remedy))
}
