//! The sound check of the set-up: two strokes for the levels, and then a word on the transducers' places.

use std::sync::Arc;

use antinode_engine::dsp::{db_from_gain, gain_from_db};
use antinode_engine::model::ModalModel;
use antinode_lab::sound_check::{Levels, Listener, Placement, Step, Strokes};
use egui::{Rect, RichText, Ui};

use crate::editor::desk::{Desk, param};
use crate::editor::layout::{Cut, card, scrolling};
use crate::editor::widgets::{self, action};
use crate::editor::{theme, words};

/// A gain that is off by no more than this is not worth a new measurement.
const TOLERATED_DB: f64 = 6.0;
const SUMMARY_HEIGHT: f32 = 40.0;
/// Two lines.
const ADVICE_HEIGHT: f32 = 38.0;

/// Strokes tell of the placement that they were heard through, and so of one measurement.
struct Heard {
    strokes: Strokes,
    /// The measurement that was there at the time.
    model: Option<Arc<ModalModel>>,
    /// Whether the next one is of the same placement.
    awaits_model: bool,
    /// Of each `Mode n` after the hard stroke, before `Input Gain`.
    amplitudes: Vec<f64>,
}

#[derive(Default)]
pub struct SoundCheck {
    listener: Option<Listener>,
    heard: Option<Heard>,
    /// What the check said, and whether all is well.
    verdict: Option<(String, bool)>,
    /// The levels that would need a new measurement.
    offer: Option<Levels>,
}

/// The stored model, if the present `Input Gain` is part of it.
fn measurement(desk: &Desk) -> Option<Arc<ModalModel>> {
    desk.stored.clone().filter(|model| model.origin.has_actuator_phase())
}

impl SoundCheck {
    pub fn is_done(&self) -> bool {
        self.verdict.as_ref().is_some_and(|verdict| verdict.1)
    }

    /// Returns whether a new measurement was asked for.
    pub fn show(&mut self, ui: &mut Ui, desk: &mut Desk, is_next: bool) -> bool {
        self.listen(desk);
        match (&self.listener, &self.verdict) {
            (Some(listener), _) => {
                let prompt = ui.label(RichText::new(prompt(listener)).size(theme::LARGE).color(theme::HEARD));
                widgets::announce(&prompt);
            }
            (_, Some((text, is_well))) => {
                widgets::announce(&ui.colored_label(if *is_well { theme::GOOD } else { theme::WARNING }, text));
            }
            _ => _ = ui.label("Play a soft stroke and a hard one, and the levels are set."),
        }
        let mut measures = false;
        ui.horizontal(|ui| {
            let obstacle = if desk.is_live() { desk.obstacle() } else { Some("Choose Live in the first step.") };
            if self.listener.is_some() {
                self.listener.take_if(|_| ui.button("Cancel").clicked());
            } else if let Some(levels) = self.offer {
                measures = action(ui, "Set it and measure again", true, obstacle);
                if measures {
                    self.set(levels, levels.input_gain_db, desk);
                    self.heard.iter_mut().for_each(|heard| heard.awaits_model = true);
                }
                if measures || ui.button("Keep it").clicked() {
                    self.offer = None;
                    self.verdict.take_if(|_| !measures);
                }
            } else if action(ui, "Start the sound check", is_next, obstacle) {
                // Control would colour the strokes.
                desk.disarm();
                *self = Self { listener: Some(Listener::default()), ..Self::default() };
            }
        });
        widgets::param_row(ui, desk, param("input_gain"));
        measures
    }

    fn listen(&mut self, desk: &mut Desk) {
        self.listener.take_if(|_| !desk.is_live() || desk.obstacle().is_some());
        let gain_db = desk.settings.wiring.input_gain_db;
        let at_input = desk.ear.arrived.iter().map(|sample| sample / gain_from_db(gain_db) as f32);
        let rate_hz = desk.session.sample_rate_hz();
        let Some(strokes) = self.listener.as_mut().and_then(|listener| listener.hear(at_input, rate_hz)) else {
            return;
        };
        let model = measurement(desk);
        match Levels::of(&strokes) {
            Err(fault) => self.verdict = Some((fault.to_string(), false)),
            Ok(levels) if model.is_none() => self.set(levels, levels.input_gain_db, desk),
            Ok(levels) if (levels.input_gain_db - gain_db).abs() <= TOLERATED_DB => self.set(levels, gain_db, desk),
            Ok(levels) => {
                let [peak, gain] = [db_from_gain(strokes.hard_peak) + gain_db, levels.input_gain_db].map(decibels);
                let text = format!(
                    "The hard stroke peaks at {peak}. Input Gain should be {gain}, but it is part of the measurement."
                );
                (self.verdict, self.offer) = (Some((text, false)), Some(levels));
            }
        }
        self.listener = None;
        self.heard = Some(Heard { strokes, awaits_model: model.is_none(), model, amplitudes: Vec::new() });
    }

    fn set(&mut self, levels: Levels, gain_db: f64, desk: &mut Desk) {
        let verb = if gain_db == desk.settings.wiring.input_gain_db { "stays at" } else { "is now" };
        let playing_db = (levels.soft_peak_db + gain_db).round();
        desk.edits.set(param("input_gain"), gain_db);
        desk.edits.set(param("playing_level"), playing_db);
        let mut text =
            format!("Input Gain {verb} {}, and Playing Level is {}.", decibels(gain_db), decibels(playing_db));
        if levels.is_noisy() {
            let clearance_db = levels.clearance_db;
            text += &format!(
                " Soft notes are only {clearance_db:.0} dB over the noise: turn the preamp up, and check again."
            );
        }
        self.verdict = Some((text, !levels.is_noisy()));
    }

    /// The placement of the instrument that is chosen, if it has a model and modes of its own.
    pub fn placement(&mut self, desk: &Desk) -> Option<Placement> {
        let model = desk.prediction.model.as_ref().filter(|model| !model.slots.is_empty() && !desk.is_measuring())?;
        let measurement = measurement(desk);
        // Playing refines a model's glide, and leaves its evidence.
        let is_same = |heard: &Heard| {
            heard.model.as_ref().map(|old| &old.evidence) == measurement.as_ref().map(|new| &new.evidence)
        };
        if let Some(heard) = self.heard.take_if(|heard| !is_same(heard)).filter(|heard| heard.awaits_model) {
            self.heard = Some(Heard { model: measurement, awaits_model: false, amplitudes: Vec::new(), ..heard });
        }
        let soft_stroke =
            self.heard.as_mut().filter(|_| desk.is_live()).map(|Heard { strokes, amplitudes, .. }| {
                if amplitudes.len() != desk.prediction.modes.len() {
                    let modes_hz: Vec<f64> =
                        desk.prediction.modes.iter().map(|mode| mode.measured.frequency_hz).collect();
                    *amplitudes = strokes.amplitudes(&modes_hz);
                }
                let gain = gain_from_db(desk.settings.wiring.input_gain_db) * strokes.soft_peak / strokes.hard_peak;
                amplitudes.iter().map(|amplitude| gain * amplitude).collect::<Vec<_>>()
            });
        Some(Placement::of(model, soft_stroke.as_deref(), gain_from_db(desk.settings.wiring.ceiling_db)))
    }
}

fn decibels(level_db: f64) -> String {
    format!("{} dB", words::signed(level_db, 0))
}

fn prompt(listener: &Listener) -> &'static str {
    match listener.step() {
        _ if listener.is_in_stroke() => "Let it ring…",
        Step::Quiet => "Keep quiet for a second…",
        Step::Soft => "Play one soft stroke.",
        Step::Hard => "Now play your hardest stroke.",
        Step::Harder => "That was no louder. Play your hardest stroke.",
    }
}

/// Takes its card from the bottom of `rect`.
pub fn show_placement(ui: &mut Ui, rect: &mut Rect, placement: &Placement) {
    // The lowest mode of each fault stands for the others.
    let firsts = (0..placement.grips.len()).filter(|&slot| !placement.grips[..slot].contains(&placement.grips[slot]));
    let advice: Vec<String> = firsts.filter_map(|slot| placement.advice(slot)).collect();
    let place = rect.cut_bottom(SUMMARY_HEIGHT + ADVICE_HEIGHT * advice.len().min(2) as f32);
    scrolling(ui, "placement", card(ui, place), |ui| {
        ui.label(RichText::new(placement.summary()).size(14.5).color(theme::TEXT));
        advice.iter().for_each(|advice| _ = ui.label(advice));
    });
}
