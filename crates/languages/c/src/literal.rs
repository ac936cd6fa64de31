//! The values of character constants and string literals.

/// The value of a character constant such as `'\n'`, where `char` is signed.
pub fn character(spelling: &str) -> Result<i128, &'static str> {
    let inner = spelling.strip_prefix('\'').ok_or("a wide character")?;
    match unescape(inner.strip_suffix('\'').unwrap_or(inner))?[..] {
        [byte] => Ok(byte.cast_signed().into()),
        _ => Err("a character constant that is not one byte"),
    }
}

/// The bytes of adjacent string literals, with the terminating zero.
pub fn string(pieces: &[String]) -> Result<Vec<u8>, &'static str> {
    let mut bytes = Vec::new();
    for piece in pieces {
        let piece = piece.strip_prefix("u8").unwrap_or(piece);
        let inner = piece.strip_prefix('"').ok_or("a wide string")?;
        bytes.extend(unescape(inner.strip_suffix('"').unwrap_or(inner))?);
    }
    bytes.push(0);
    Ok(bytes)
}

fn unescape(text: &str) -> Result<Vec<u8>, &'static str> {
    let mut bytes = Vec::new();
    let mut rest = text.as_bytes();
    while !rest.is_empty() {
        let (byte, length) = match rest {
            [b'\\', b'x', digits @ ..] => {
                number(digits, 16, usize::MAX).map(|(v, n)| (v, n + 2))?
            }
            [b'\\', b'0'..=b'7', ..] => number(&rest[1..], 8, 3).map(|(v, n)| (v, n + 1))?,
            [b'\\', letter, ..] => (escape(*letter)?, 2),
            _ => (rest[0], 1),
        };
        bytes.push(byte);
        rest = &rest[length..];
    }
    Ok(bytes)
}

/// The value of up to `most` leading digits, and how many there are.
fn number(text: &[u8], radix: u32, most: usize) -> Result<(u8, usize), &'static str> {
    let digits = text.iter().map_while(|&c| char::from(c).to_digit(radix));
    let (value, count) = digits.take(most).fold((0u32, 0), |(value, count), digit| {
        (value.saturating_mul(radix).saturating_add(digit), count + 1)
    });
    let byte = u8::try_from(value).map_err(|_| "an escape that does not fit a byte")?;
    Ok((byte, count))
}

fn escape(letter: u8) -> Result<u8, &'static str> {
    Ok(match letter {
        b'a' => 7,
        b'b' => 8,
        b't' => 9,
        b'n' => 10,
        b'v' => 11,
        b'f' => 12,
        b'r' => 13,
        b'e' => 27,
        b'\\' | b'\'' | b'"' | b'?' => letter,
        _ => return Err("this escape sequence"),
    })
}
