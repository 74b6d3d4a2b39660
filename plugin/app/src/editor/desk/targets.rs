//! What the chosen controller asks of each mode, and the parameters that move it.

use antinode_engine::Performance;
use antinode_engine::controllers::modal::{Shift, wishes};
use antinode_engine::model::LoopMode;
use antinode_engine::settings::{AnalogLoop, ControllerKind, Settings};
use antinode_lab::session::{ModeView, Partial, Prediction};

use super::ids::{mode_param, param};
use crate::params::Param;

pub struct Target {
    /// Its wish is from the settings of this frame, since the prediction lags them.
    pub view: ModeView,
    /// Pitch and decay, where the controller places this mode.
    pub params: Option<[Param; 2]>,
    /// What the macros add to those.
    pub transpose_cents: f64,
    pub decay_ratio: f64,
    /// Whether the controller acts on this mode through the model, so that a doubt about it can be heard.
    pub is_controlled: bool,
}

pub fn targets(prediction: &Prediction, settings: &Settings, performance: &Performance) -> Vec<Target> {
    let Some(model) = &prediction.model else { return Vec::new() };
    let wishes = wishes(&settings.modal, performance, model);
    let target = |(slot, (mode, view)): (usize, (LoopMode, &ModeView))| {
        let LoopMode { measured, current, .. } = mode;
        let wished = |cents, ratio: f64| Partial::from(Shift { cents, octaves: ratio.log2() }.applied_to(measured));
        let ModeView { natural, .. } = *view;
        let untouched = ModeView { wished: natural, held: natural, restraint: None, reach: Vec::new(), ..*view };
        let (view, params) = match (settings.controller, prediction.drum) {
            (ControllerKind::Modal, _) => {
                let wished = wished(wishes[slot].pitch_cents, wishes[slot].decay_ratio);
                let view = ModeView { wished, ..view.clone() };
                let params = Some(["pitch", "decay"].map(|what| mode_param(slot, what)));
                let (transpose_cents, decay_ratio) = (settings.modal.transpose_cents, settings.modal.decay_ratio);
                let is_controlled = wishes[slot] != Default::default() || settings.modal.glide_amount != 1.0;
                return Target { view, params, transpose_cents, decay_ratio, is_controlled };
            }
            (ControllerKind::Drum, Some((head, goal))) if head == slot => {
                let wished = wished(settings.drum_control.pitch_cents, settings.drum_control.decay_ratio);
                let held = goal.held.applied_to(current).into();
                (
                    ModeView { wished, held, restraint: goal.restraint, ..untouched },
                    Some(["drum_pitch", "drum_decay"].map(param)),
                )
            }
            _ => (untouched, None),
        };
        let is_controlled = match settings.controller {
            ControllerKind::Reed => slot == 0,
            ControllerKind::Analogs => settings.analogs.loop_kind == AnalogLoop::Predicted,
            _ => params.is_some(),
        };
        Target { view, params, transpose_cents: 0.0, decay_ratio: 1.0, is_controlled }
    };
    model.slot_modes().copied().zip(&prediction.modes).enumerate().map(target).collect()
}
