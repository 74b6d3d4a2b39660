//! Columns of numbers as a frequency response or a time record.

mod clock;
mod layout;
mod record;
mod response;
mod source;
mod units;

use super::content::Reading;
use super::vocabulary::Role;
use super::{Column, Content, ImportError, ImportOptions, Setup};
use layout::Layout;
use source::ambiguous;
pub(super) use source::{Head, PEEK_ROWS, Rows, Sheet, Slot, Stated};

pub(super) fn read(
    format: &'static str,
    sheet: &impl Sheet,
    stated: Stated,
    (options, setup): (&ImportOptions, &Setup),
    notes: &mut Vec<String>,
) -> Result<Reading, ImportError> {
    let given = options.columns.len();
    let mut heads = sheet.heads(given);
    if given > heads.len() {
        return Err(ambiguous(format!("{given} columns are named, but the table has {}", heads.len())));
    }
    heads.iter_mut().zip(&options.columns).for_each(|(head, &column)| head.role = Role::Known(column));
    if given == 0 {
        weigh_names(&mut heads, &stated, setup);
    }
    heads.retain(|head| !matches!(head.role, Role::Index | Role::Known(Column::Skip)));
    if let Some(head) = heads.first().filter(|head| head.role == Role::OtherAxis) {
        return Err(ambiguous(format!("column {} is in a unit that is not read, so convert it", head.at + 1)));
    }
    if record::is_record(&heads, &stated, options, setup) {
        let reading = record::read(format, sheet, &heads, &stated, setup, notes)?;
        return Ok(Reading { impulse_start_s: stated.impulse_start_s, ..reading });
    }
    let layout = Layout::choose(&heads, options, notes)?;
    let (response, columns) = response::read(sheet, layout, &stated, options, notes)?;
    Ok(Reading { columns, ..Reading::new(format, Content::Response(response)) })
}

/// Holds the names against the numbers under them.
fn weigh_names(heads: &mut [Head], stated: &Stated, setup: &Setup) {
    let has_named_axis = heads.iter().any(|head| head.name.names_axis() && head.is_monotonic());
    let has_rate = setup.rate_hz.or(stated.rate_hz).is_some();
    for head in heads.iter_mut() {
        // `F` may be a force, and `rad/s` the signal of a gyroscope.
        let is_false_axis = (has_named_axis || has_rate) && head.name.names_axis() && !head.is_monotonic();
        if is_false_axis || (head.role == Role::Index && !head.is_monotonic()) {
            head.role = Role::Unknown;
        }
    }
    if let [first, second, rest @ ..] = heads {
        let has_axis = has_named_axis || setup.rate_hz.is_some() || (second.is_regular() && !rest.is_empty());
        if first.role == Role::Unknown && first.counts() && has_axis {
            first.role = Role::Index;
        }
    }
}
