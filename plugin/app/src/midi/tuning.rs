//! The MIDI Tuning Standard, and the master tuning.

use arrayvec::ArrayVec;

use super::value::signed;

/// The tuning programs that are kept. With no room for another, the oldest goes.
const PROGRAMS: usize = 16;
const NAME_BYTES: usize = 16;

/// A bank, and a program in it.
pub(super) type Program = [u8; 2];

#[derive(Default)]
pub(super) struct Tuning {
    /// Each key's cents from equal temperament.
    programs: ArrayVec<(Program, [f32; 128]), PROGRAMS>,
    /// For each channel, the same for the twelve notes of every octave.
    octaves: [[f32; 12]; 16],
    /// Fine and coarse.
    master_cents: [f64; 2],
}

impl Tuning {
    pub fn cents(&self, channel: u8, program: Program, key: u8) -> f64 {
        let keys = self.programs.iter().find(|(number, _)| *number == program);
        let own = keys.map_or(0.0, |(_, keys)| keys[usize::from(key & 127)]);
        f64::from(own + self.octaves[usize::from(channel & 15)][usize::from(key % 12)])
            + self.master_cents.iter().sum::<f64>()
    }

    /// Takes a message without its first and last byte. Returns whether notes that are sounding should follow it.
    pub fn take(&mut self, body: &[u8]) -> bool {
        const LATER: u8 = 0x7E;
        const NOW: u8 = 0x7F;
        let [when @ (LATER | NOW), _device, message @ ..] = body else { return false };
        match *message {
            [0x04, 0x03, low, high] => self.master_cents[0] = 100.0 * signed(high, low),
            [0x04, 0x04, _, semitones] => self.master_cents[1] = 100.0 * (f64::from(semitones) - 64.0),
            [0x08, 0x01, program, ref named @ ..] => self.take_dump([0, program], named),
            [0x08, 0x04, bank, program, ref named @ ..] => self.take_dump([bank, program], named),
            [0x08, 0x02, program, _count, ref changes @ ..] => self.take_changes([0, program], changes),
            [0x08, 0x07, bank, program, _count, ref changes @ ..] => self.take_changes([bank, program], changes),
            [0x08, form @ (0x05 | 0x06), bank, program, ref named @ ..] => {
                if let Some(octave) = named.get(NAME_BYTES..).and_then(|data| octave(data, form == 0x06)) {
                    *self.keys([bank, program]) = std::array::from_fn(|key| octave[key % 12]);
                }
            }
            [0x08, form @ (0x08 | 0x09), high, middle, low, ref data @ ..] => {
                let channels = u32::from(high) << 14 | u32::from(middle) << 7 | u32::from(low);
                let chosen = self.octaves.iter_mut().enumerate().filter(|(channel, _)| channels >> channel & 1 == 1);
                chosen.for_each(|(_, notes)| *notes = octave(data, form == 0x09).unwrap_or(*notes));
            }
            _ => return false,
        }
        *when == NOW
    }

    fn keys(&mut self, program: Program) -> &mut [f32; 128] {
        let known = self.programs.iter().position(|(number, _)| *number == program);
        let place = known.unwrap_or_else(|| {
            if self.programs.is_full() {
                self.programs.remove(0);
            }
            self.programs.push((program, [0.0; 128]));
            self.programs.len() - 1
        });
        &mut self.programs[place].1
    }

    fn take_dump(&mut self, program: Program, named: &[u8]) {
        let pitches = named.get(NAME_BYTES..).unwrap_or_default().as_chunks().0;
        let keys = self.keys(program);
        (0..128).zip(pitches).for_each(|(key, &pitch)| tune(keys, key, pitch));
    }

    fn take_changes(&mut self, program: Program, changes: &[u8]) {
        let keys = self.keys(program);
        changes.as_chunks().0.iter().for_each(|&[key, note, high, low]| tune(keys, key, [note, high, low]));
    }
}

/// A pitch is a note and a 14-bit fraction of a semitone. All ones means no change.
fn tune(keys: &mut [f32; 128], key: u8, pitch @ [note, high, low]: [u8; 3]) {
    if let Some(cents) = keys.get_mut(usize::from(key)).filter(|_| pitch != [0x7F; 3]) {
        *cents = (100.0 * (f64::from(note) - f64::from(key) + 0.5 * (signed(high, low) + 1.0))) as f32;
    }
}

/// Twelve offsets, each a byte of whole cents or two bytes that span a semitone each way.
fn octave(data: &[u8], is_fine: bool) -> Option<[f32; 12]> {
    let data = data.get(..if is_fine { 24 } else { 12 })?;
    Some(std::array::from_fn(|note| {
        if is_fine { 100.0 * signed(data[2 * note], data[2 * note + 1]) as f32 } else { f32::from(data[note]) - 64.0 }
    }))
}
