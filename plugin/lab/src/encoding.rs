//! Text as editors and spreadsheets save it, and names that are safe to show.

use std::borrow::Cow;

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};

/// The longest name, in characters.
pub(crate) const MAX_NAME_CHARS: usize = 120;

/// Decodes UTF-8 or UTF-16, with or without a byte-order mark, and anything else as Windows-1252.
///
/// Numbers are ASCII in every legacy code page, so a wrong guess can only garble a title.
pub(crate) fn decode(bytes: &[u8]) -> Cow<'_, str> {
    if let Some((encoding, mark_bytes)) = Encoding::for_bom(bytes) {
        return encoding.decode_without_bom_handling(&bytes[mark_bytes..]).0;
    }
    if let Some(encoding) = unmarked_utf16(bytes) {
        return encoding.decode_without_bom_handling(bytes).0;
    }
    match std::str::from_utf8(bytes) {
        Ok(text) => text.into(),
        Err(_) => {
            // Bytes that pass for multi-byte characters are UTF-8 with a stray byte in it, not a code page.
            let has_utf8 = bytes.utf8_chunks().any(|chunk| !chunk.valid().is_ascii());
            if has_utf8 { String::from_utf8_lossy(bytes) } else { WINDOWS_1252.decode_without_bom_handling(bytes).0 }
        }
    }
}

/// In UTF-16, mostly-ASCII text has a zero in every other byte.
fn unmarked_utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    let units = || bytes.as_chunks::<2>().0.iter().take(512);
    let mostly =
        |zero: usize| 2 * units().filter(|unit| unit[zero] == 0 && unit[1 - zero] != 0).count() > units().len();
    [(1, UTF_16LE), (0, UTF_16BE)].into_iter().find(|&(zero, _)| mostly(zero)).map(|(_, encoding)| encoding)
}

/// Control characters, and the invisible ones that break lines or reorder the text around them.
pub(crate) fn is_unprintable(c: char) -> bool {
    c.is_control()
        || matches!(c, '\u{200b}' | '\u{200e}' | '\u{200f}' | '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}' | '\u{feff}')
}

/// A name from a user's file as one short line that is neither a path nor a spreadsheet formula.
pub fn plain_name(name: &str) -> String {
    let words = name.split(|c: char| c.is_whitespace() || is_unprintable(c) || matches!(c, '/' | '\\' | ':'));
    let words = words.filter(|word| word.chars().any(|c| c != '.')).take(MAX_NAME_CHARS);
    let line = words.collect::<Vec<_>>().join(" ");
    let line = line.trim_start_matches(['.', '=', '+', '-', '@', '~', ' ']);
    line.chars().take(MAX_NAME_CHARS).collect::<String>().trim_end().to_owned()
}

/// A piece of a file, quoted and short enough for a message.
pub(crate) fn quoted(text: &str) -> String {
    const MAX_CHARS: usize = 40;
    let mut shown: String = text.chars().take(MAX_CHARS).map(|c| if is_unprintable(c) { ' ' } else { c }).collect();
    if text.chars().nth(MAX_CHARS).is_some() {
        shown.push('…');
    }
    format!("\"{}\"", shown.trim())
}

/// Full-width characters and typographic minus signs as ASCII.
pub(crate) fn narrow(text: &str) -> Cow<'_, str> {
    let narrow = |c: char| match c {
        '\u{2212}' | '\u{2013}' => '-',
        '\u{ff01}'..='\u{ff5e}' => char::from((u32::from(c) - 0xfee0) as u8),
        c => c,
    };
    if text.is_ascii() { text.into() } else { text.chars().map(narrow).collect::<String>().into() }
}
