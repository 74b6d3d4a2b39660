//! Every change to a parameter, as a gesture for the host and a step for undo.
//!
//! Widgets only set values. A gesture opens with the first change and closes when the pointer is up, so each one
//! that begins also ends, even if its widget or the window goes away in mid-drag.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::history::{Change, History};
use super::ids::param;
use crate::instance::Instance;
use crate::params::{Param, Role, Snapshots, Values};

/// Turns of the wheel and presses of an arrow key within this time are one gesture.
const NUDGE_PAUSE_S: f64 = 0.4;
/// A host applies a change with its next block. Until then the editor shows its own value: for no longer than this
/// while audio runs, and otherwise until the host's value moves.
const CONFIRMATION_S: f64 = 0.5;

/// Where automation gestures go.
pub trait Host: Send {
    fn begin(&self, param: Param);
    fn set(&self, param: Param, value: f64);
    fn end(&self, param: Param);
}

/// A value on its way to the host.
#[derive(Clone, Copy)]
struct Sent {
    value: f64,
    /// The host's value at the time.
    over: f64,
    time_s: f64,
}

pub struct Edits {
    instance: Arc<Instance>,
    host: Option<Box<dyn Host>>,
    values: Values,
    unconfirmed: BTreeMap<Param, Sent>,
    /// The way back from the open gesture.
    back: Change,
    now_s: f64,
    open_until_s: f64,
    history: History,
    /// The side of A/B that is not heard.
    other: Option<(Change, History)>,
    is_b: bool,
}

impl Edits {
    pub fn new(instance: Arc<Instance>) -> Self {
        Self {
            values: instance.params.values(),
            instance,
            host: None,
            unconfirmed: BTreeMap::new(),
            back: Change::default(),
            now_s: 0.0,
            open_until_s: 0.0,
            history: History::default(),
            other: None,
            is_b: false,
        }
    }

    pub fn connect(&mut self, host: Option<Box<dyn Host>>) {
        self.finish();
        self.unconfirmed.clear();
        self.host = host;
    }

    pub fn begin_frame(&mut self, now_s: f64, is_new_press: bool, is_audio_running: bool) {
        if is_new_press {
            self.finish();
        }
        (self.now_s, self.values) = (now_s, self.instance.params.values());
        self.unconfirmed.retain(|&param, &mut Sent { value, over, time_s }| {
            let is_open = self.back.values.iter().any(|&(open, _)| open == param);
            let is_stalled = !is_audio_running && self.values[param] == over;
            let is_waiting = self.values[param] != value && (is_open || is_stalled || now_s - time_s < CONFIRMATION_S);
            if is_waiting {
                self.values[param] = value;
            }
            is_waiting
        });
    }

    pub fn end_frame(&mut self, is_pointer_down: bool) {
        if !is_pointer_down && self.now_s >= self.open_until_s {
            self.finish();
        }
    }

    pub fn values(&self) -> &Values {
        &self.values
    }

    pub fn get(&self, param: Param) -> f64 {
        self.values[param]
    }

    pub fn is_on(&self, param: Param) -> bool {
        self.get(param) > 0.5
    }

    /// The value is held within the parameter's range.
    pub fn set(&mut self, param: Param, value: f64) {
        let value = param.value_at(param.position(value));
        if value != self.values[param] {
            self.send(param, value);
        }
    }

    /// Sets a parameter to the value that it has. A host marks its project as changed only when it sees a gesture, so
    /// this follows a change to what is saved beside the parameters.
    pub fn touch(&mut self, param: Param) {
        self.send(param, self.values[param]);
    }

    fn send(&mut self, param: Param, value: f64) {
        let Some(host) = &self.host else { return };
        if self.back.values.iter().all(|&(open, _)| open != param) {
            self.back.values.push((param, self.values[param]));
            host.begin(param);
        }
        self.unconfirmed.insert(param, Sent { value, over: self.instance.params.value(param), time_s: self.now_s });
        host.set(param, value);
        self.values[param] = value;
    }

    /// Sets a value, and keeps the gesture open for the next nudge.
    pub fn nudge(&mut self, param: Param, value: f64) {
        self.set(param, value);
        self.open_until_s = self.now_s + NUDGE_PAUSE_S;
    }

    pub fn set_snapshots(&mut self, snapshots: &Snapshots) {
        if *snapshots != self.values.snapshots {
            self.touch(param("morph"));
        }
        self.back.snapshots.get_or_insert_with(|| Box::new(self.values.snapshots));
        self.values.snapshots = *snapshots;
        self.instance.params.set_snapshots(snapshots);
    }

    /// Takes the parameters that make up a sound, as one step.
    pub fn load(&mut self, values: &Values, preset_name: &str) {
        self.finish();
        self.apply(sound(values, preset_name));
    }

    pub fn can_undo(&self) -> bool {
        self.history.can_undo()
    }

    pub fn can_redo(&self) -> bool {
        self.history.can_redo()
    }

    pub fn undo(&mut self) {
        self.travel(History::undo);
    }

    pub fn redo(&mut self) {
        self.travel(History::redo);
    }

    pub fn is_b(&self) -> bool {
        self.is_b
    }

    /// Changes to the other side of A/B, which starts as a copy. Each side has its own undo.
    pub fn swap_sides(&mut self) {
        self.finish();
        let leaving = (self.present_sound(), std::mem::take(&mut self.history));
        if let Some((sound, history)) = self.other.replace(leaving) {
            self.apply(sound);
            self.end_gestures();
            self.history = history;
        }
        self.is_b = !self.is_b;
    }

    pub fn copy_to_other_side(&mut self) {
        self.other = Some((self.present_sound(), History::default()));
    }

    fn present_sound(&self) -> Change {
        sound(&self.values, &self.instance.view().preset_name)
    }

    fn travel(&mut self, step: fn(&mut History) -> Option<Change>) {
        self.finish();
        if let Some(change) = step(&mut self.history) {
            self.apply(change);
            self.end_gestures();
        }
    }

    fn apply(&mut self, change: Change) {
        change.values.into_iter().for_each(|(param, value)| self.set(param, value));
        if let Some(snapshots) = change.snapshots {
            self.set_snapshots(&snapshots);
        }
        if let Some(name) = change.preset_name {
            self.back.preset_name = Some(std::mem::replace(&mut self.instance.view().preset_name, name));
        }
    }

    fn end_gestures(&mut self) -> Change {
        if let Some(host) = &self.host {
            self.back.values.iter().for_each(|&(param, _)| host.end(param));
        }
        self.open_until_s = 0.0;
        std::mem::take(&mut self.back)
    }

    /// Ends the open gesture and records it. Arm, Measure and Bypass are left out, so no undo can arm.
    fn finish(&mut self) {
        let mut back = self.end_gestures();
        back.values.retain(|&(param, before)| param.role != Role::Action && before != self.values[param]);
        let forward = Change {
            values: back.values.iter().map(|&(param, _)| (param, self.values[param])).collect(),
            snapshots: back.snapshots.as_ref().map(|_| Box::new(self.values.snapshots)),
            preset_name: back.preset_name.as_ref().map(|_| self.instance.view().preset_name.clone()),
        };
        self.history.record(back, forward);
    }
}

fn sound(values: &Values, preset_name: &str) -> Change {
    Change {
        values: Param::all().filter(|param| param.role == Role::Sound).map(|param| (param, values[param])).collect(),
        snapshots: Some(Box::new(values.snapshots)),
        preset_name: Some(preset_name.to_owned()),
    }
}
