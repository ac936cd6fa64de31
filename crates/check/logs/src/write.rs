//! Tags as CSV fields that read back unchanged and that no spreadsheet runs as formulas.
//!
//! A tag that a spreadsheet would evaluate gets a leading `'`, inside quotes. So does one that
//! already looks guarded in this way, which lets the reader take exactly one `'` off again.

use std::borrow::Cow;

/// A tag as a field of a CSV file.
pub fn csv_field(tag: &str) -> Cow<'_, str> {
    let is_plain = |letter: char| letter.is_alphanumeric() || "_.: ".contains(letter);
    if !tag.is_empty() && tag.trim() == tag && tag.chars().all(is_plain) {
        return tag.into();
    }
    let guard = if needs_guard(tag) { "'" } else { "" };
    format!("\"{guard}{}\"", tag.replace('"', "\"\"")).into()
}

fn needs_guard(tag: &str) -> bool {
    const FORMULA_STARTS: [char; 8] = ['=', '+', '-', '@', '＝', '＋', '－', '＠'];
    let bare = tag.trim_start_matches('\'');
    bare.starts_with(['\t', '\r', '\n']) || bare.trim_start().starts_with(FORMULA_STARTS)
}

/// The text that a field stands for.
pub(crate) fn unguarded(field: &str) -> &str {
    let bare = field.strip_prefix('\'');
    bare.filter(|bare| needs_guard(bare)).unwrap_or(field)
}
