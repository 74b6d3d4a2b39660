//! What the user asks of each mode, once macros, morph and played notes are counted.

use std::f64::consts::TAU;

use arrayvec::ArrayVec;

use crate::dsp::{cents_from_ratio, note_from_hz};
use crate::model::{LoopModel, MODE_SLOTS};
use crate::perform::{Harmonics, Pose};
use crate::performance::Performance;
use crate::settings::{ModalSettings, ModeSettings, Scale};

/// For each `Mode n` of the model, the wish relative to the mode as measured.
pub fn wishes(
    settings: &ModalSettings,
    performance: &Performance,
    model: &LoopModel,
) -> ArrayVec<ModeSettings, MODE_SLOTS> {
    let first_hz = model.slot_modes().next().map_or(1.0, |mode| mode.measured.im / TAU);
    let steering_cents = performance.steering_hz().map_or(0.0, |hz| cents_from_ratio(hz / first_hz));
    let common_cents = settings.transpose_cents + steering_cents + performance.moved_cents(settings);
    let mut wishes = wishes_at(settings, common_cents, first_hz, model.slot_modes().map(|mode| mode.measured.im / TAU));
    perform(&mut wishes, &performance.pose, || Harmonics::of(model));
    wishes
}

/// For each partial of a note, the wish relative to the partial as it is played.
pub(crate) fn partial_wishes(
    settings: &ModalSettings,
    performance: &Performance,
    pitch_hz: f64,
) -> [ModeSettings; MODE_SLOTS] {
    let common_cents = settings.transpose_cents + performance.moved_cents(settings);
    let partials_hz = (1..=MODE_SLOTS).map(|number| number as f64 * pitch_hz);
    let mut wishes = wishes_at(settings, common_cents, pitch_hz, partials_hz);
    perform(&mut wishes, &performance.pose, Harmonics::of_partials);
    wishes.into_inner().unwrap_or_default()
}

fn perform(wishes: &mut [ModeSettings], pose: &Pose, harmonics: impl FnOnce() -> Harmonics) {
    if *pose != Pose::default() {
        let harmonics = harmonics();
        wishes.iter_mut().enumerate().for_each(|(slot, wish)| *wish = harmonics.lay_over(slot, *wish, pose));
    }
}

fn wishes_at(
    settings: &ModalSettings,
    common_cents: f64,
    first_hz: f64,
    modes_hz: impl Iterator<Item = f64>,
) -> ArrayVec<ModeSettings, MODE_SLOTS> {
    let mut wishes = ArrayVec::<ModeSettings, MODE_SLOTS>::new();
    for (slot, measured_hz) in modes_hz.enumerate() {
        let mut wish = if settings.morph_enabled { morphed(settings, slot) } else { settings.modes[slot] };
        wish.pitch_cents += common_cents;
        wish.decay_ratio *= settings.decay_ratio;
        if let Some(first) = wishes.first().filter(|_| settings.harmonic_pull > 0.0) {
            let ratio = measured_hz / first_hz;
            let harmonic_cents = first.pitch_cents + cents_from_ratio(ratio.round() / ratio);
            wish.pitch_cents += settings.harmonic_pull * (harmonic_cents - wish.pitch_cents);
        }
        if settings.scale_snap > 0.0 {
            let note = note_from_hz(measured_hz) + wish.pitch_cents / 100.0;
            wish.pitch_cents +=
                settings.scale_snap * 100.0 * semitones_to_scale(note, settings.scale, settings.scale_root);
        }
        wishes.push(wish);
    }
    wishes
}

fn morphed(settings: &ModalSettings, slot: usize) -> ModeSettings {
    let [from, to] = [settings.snapshots[0][slot], settings.snapshots[1][slot]];
    let blend = |from: f64, to: f64| from + settings.morph * (to - from);
    ModeSettings {
        pitch_cents: blend(from.pitch_cents, to.pitch_cents),
        decay_ratio: blend(from.decay_ratio.ln(), to.decay_ratio.ln()).exp(),
        sustain: blend(from.sustain, to.sustain),
    }
}

/// The way from a fractional MIDI note to the nearest note of the scale.
fn semitones_to_scale(note: f64, scale: Scale, root: u8) -> f64 {
    let degrees: &[u8] = match scale {
        Scale::Chromatic => &[0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12],
        Scale::Major => &[0, 2, 4, 5, 7, 9, 11, 12],
        Scale::Minor => &[0, 2, 3, 5, 7, 8, 10, 12],
        Scale::Pentatonic => &[0, 2, 4, 7, 9, 12],
        Scale::WholeTone => &[0, 2, 4, 6, 8, 10, 12],
    };
    let above_root = (note - f64::from(root)).rem_euclid(12.0);
    let ways = degrees.iter().map(|&degree| f64::from(degree) - above_root);
    ways.min_by(|a, b| a.abs().total_cmp(&b.abs())).unwrap_or(0.0)
}
