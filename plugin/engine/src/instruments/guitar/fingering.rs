//! Which string a player takes for each note.

use std::ops::RangeInclusive;

use arrayvec::ArrayVec;

use crate::physics::string::{FRETS, STRING_COUNT, STRINGS};

/// The MIDI notes from the open low E to the last fret of the high one.
pub const NOTES: RangeInclusive<u8> = STRINGS[0].open_note..=STRINGS[STRING_COUNT - 1].open_note + FRETS;

/// A string, and a fret on it.
pub(super) type Place = (usize, u8);

/// The note, moved by as many octaves as bring it within [`NOTES`].
pub(crate) fn on_the_neck(note: u8) -> u8 {
    let (below, above) = (NOTES.start().saturating_sub(note), note.saturating_sub(*NOTES.end()));
    note + 12 * below.div_ceil(12) - 12 * above.div_ceil(12)
}

/// Places for rising notes on rising strings, with the least sum of frets and `reluctance`, which is counted in frets.
/// `None` if the notes cannot sound together.
pub(super) fn places(
    notes: impl ExactSizeIterator<Item = u8> + Clone,
    reluctance: impl Fn(Place) -> i32,
) -> Option<ArrayVec<Place, STRING_COUNT>> {
    let sets = (0..1_u32 << STRING_COUNT).filter(|set| set.count_ones() as usize == notes.len());
    let shapes = sets.filter_map(|set| {
        let strings = (0..STRING_COUNT).filter(|string| set >> string & 1 == 1);
        let place = |(string, note): (usize, u8)| Some((string, STRINGS[string].fret_for(note)?));
        strings.zip(notes.clone()).map(place).collect::<Option<ArrayVec<Place, STRING_COUNT>>>()
    });
    shapes.min_by_key(|shape| shape.iter().map(|&place| i32::from(place.1) + reluctance(place)).sum::<i32>())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn shape(notes: &[u8]) -> Option<Vec<Place>> {
        places(notes.iter().copied(), |_| 0).map(|shape| shape.to_vec())
    }

    #[test]
    fn chords_get_the_shapes_of_a_chord_book() {
        let c_major = [(1, 3), (2, 2), (3, 0), (4, 1), (5, 0)];
        assert_eq!(shape(&[48, 52, 55, 60, 64]).unwrap(), c_major);
        let barred_a_major = [(0, 5), (1, 7), (2, 7), (3, 6), (4, 5), (5, 5)];
        assert_eq!(shape(&[45, 52, 57, 61, 64, 69]).unwrap(), barred_a_major);
    }

    #[test]
    fn two_notes_that_only_the_low_string_has_cannot_sound_together() {
        assert_eq!(shape(&[40, 43]), None);
    }

    #[test]
    fn every_key_has_a_note_of_its_name_on_the_neck() {
        for key in 0..=u8::MAX {
            let note = on_the_neck(key);
            assert!((40..=86).contains(&note) && note % 12 == key % 12, "{key}");
            assert!(note == key || !(40..=86).contains(&key));
        }
    }
}
