//! What the bottom bar says when there is no message.

use antinode_engine::settings::{ControllerKind, InstrumentKind};
use egui::Color32;

use crate::editor::desk::{Desk, Page};
use crate::editor::theme;
use crate::editor::widgets::typed;

/// What the editor is waiting for.
pub fn prompt(desk: &Desk) -> Option<(String, Color32)> {
    if let Some(typing) = &desk.typing {
        return Some((typed::hint(desk, typing.param), if typing.is_refused { theme::WARNING } else { theme::TEXT }));
    }
    let param = desk.instance.midi_learn.listening_for()?;
    Some((format!("Move a knob or a fader on your MIDI controller to bind it to {}.", param.name), theme::HEARD))
}

/// Why the controller is doing less than it was asked to.
pub fn restraint(desk: &Desk) -> Option<String> {
    let prediction = &desk.prediction;
    if desk.is_cooling() {
        return Some(
            "The actuator is turned down to keep its coil cool. Ask for less, or play more softly.".to_owned(),
        );
    }

    let held = |slot: usize| Some(format!("Mode {} is held. {}", slot + 1, desk.targets.get(slot)?.view.restraint?));
    // The large controls ask the same of every mode, and a player hears it if the fundamental falls short.
    let (first, others) =
        if desk.page == Page::Perform { (desk.keyed_mode, 0) } else { (desk.mode, desk.targets.len()) };
    if let Some(held) = [first].into_iter().chain(0..others).find_map(held) {
        return Some(held);
    }
    let mut bands = prediction.bands.iter().flatten().enumerate();
    if let Some((band, (_, held))) = bands.find(|(_, (asked, held))| asked.gain != held.gain) {
        return Some(format!("Band {} is held at a gain of {:.3}: any more would make it howl.", band + 1, held.gain));
    }
    let held = prediction.held_loop_gain.map(|gain| {
        format!("The controller is held at {:.0} % of its gain: any more would make it howl.", 100.0 * gain)
    });
    let is_unstable = prediction.margins.is_some_and(|margins| !margins.is_stable);
    held.or(is_unstable.then(|| "These settings make the loop howl. Lower the gain or the latency.".to_owned()))
}

fn is_swelling(desk: &Desk) -> bool {
    desk.is_following() && desk.sustained_levels().iter().any(|&level| level > 0.0)
}

pub fn hint(desk: &Desk) -> &'static str {
    let settings = &desk.settings;
    match (desk.page, settings.controller) {
        _ if !desk.is_running() || settings.bypass => desk.obstacle().unwrap_or_default(),
        (Page::Perform | Page::Play, _) if desk.is_live() && desk.stored.is_none() => {
            "Set up takes you from the wiring to arming."
        }
        (Page::Perform | Page::Play, _) if desk.is_live() && !desk.is_armed() => {
            "The actuator is silent until you press Arm."
        }
        (Page::Perform | Page::Play, _) if settings.instrument == InstrumentKind::Measured && desk.stored.is_none() => {
            "Measured plays a model. Measure an instrument, or import a file on the Model page."
        }
        (Page::Perform | Page::Play, _) if desk.finger.is_latched() => {
            "Endless holds the note. Play another, turn Ring down, or press Stop."
        }
        (Page::Perform, ControllerKind::Bands | ControllerKind::Analogs) => {
            "Ring, Harmonics and Swell need the controller Modal. Choose it on the Play page."
        }
        (Page::Play, _) if settings.is_guitar() && !settings.string.is_picked && !is_swelling(desk) => {
            "With Guitar Picking off, a key is silent until Follow Notes is on and a mode has some Sustain."
        }
        (Page::Play, _) if desk.is_following() => "Mode n is partial n of every note. Set its decay or sustain below.",
        (Page::Play, ControllerKind::Modal) if settings.modal.follow_notes => {
            "Follow Notes does nothing here. It acts in Live, and on String with its Model set to Guitar."
        }
        (Page::Play, ControllerKind::Modal) if settings.is_guitar() => {
            "These are the open strings' resonances. Turn on Follow Notes to control fretted notes."
        }
        (Page::Play, ControllerKind::Modal) if settings.modal.morph_enabled => {
            "Morph is playing the two snapshots. Turn it off to move the modes by hand."
        }
        (Page::Play, ControllerKind::Modal | ControllerKind::Drum) => {
            "Drag a resonance sideways for its pitch, and up or down for its decay."
        }
        (Page::Play, ControllerKind::Bands) => {
            "Drag a band to move a peak, and turn the wheel over it for its Q. Double-click the plot to add one."
        }
        (Page::Play, _) => "Double-click a control to reset it, and click its value to type one.",
        (page, _) => page.tip(),
    }
}
