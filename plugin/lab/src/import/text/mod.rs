//! Tables as text: CSV, FRD, and the exports of REW, ARTA, Audacity, LabVIEW, Open Sound Meter and B&K PULSE.

mod header;
mod lines;
mod number;
mod preamble;
mod rows;
mod table;

use super::content::Reading;
use super::sheet::{self, Stated};
use super::{Content, ImportError, ImportOptions, Setup};
use preamble::Preamble;
use rows::NamedTable;
use table::Table;

/// `is_frd` says that unnamed columns are in dB and degrees.
pub(super) fn read(
    text: &str,
    is_frd: bool,
    (options, setup): (&ImportOptions, &Setup),
    notes: &mut Vec<String>,
) -> Result<Reading, ImportError> {
    let table = Table::find(text, notes)?;
    let preamble = Preamble::of(&table);
    let names = preamble.column_names(header::column_names(&table));
    let stated = preamble.stated();
    let stated = Stated { is_polar: is_frd || stated.is_polar, ..stated };
    let reading = sheet::read(
        "text",
        &NamedTable { table: &table, names, mark: options.decimal },
        stated,
        (options, setup),
        notes,
    )?;
    if let (Content::Signal { audio, .. }, Some(stated)) = (&reading.content, preamble.samples())
        && let frames = audio.channels[0].len()
        && frames < stated
    {
        notes.push(format!("the file is cut short: it holds {frames} of the {stated} samples that its header states"));
    }
    Ok(reading)
}
