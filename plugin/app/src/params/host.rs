//! One instance's current values, in the form that hosts read and write.
//!
//! The framework holds only a number's position from 0 to 1. Its own curves have no true logarithm and lose the
//! digits near the middle of a signed range, so the table's curves turn positions into values, in `f64`.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, LazyLock};

use antinode_engine::model::MODE_SLOTS;
use antinode_engine::settings::ModeSettings;
use atomic_float::AtomicF64;
use nice_plug::context::gui::GuiContext;
use nice_plug::prelude::{
    BoolParam, FloatParam, FloatRange, IntParam, IntRange, Param as _, ParamPtr, RemoteControlsPage,
};

use super::changes::Changes;
use super::{Kind, Param, Snapshots, Values};

enum Cell {
    Number(FloatParam),
    Stepped(IntParam),
    Switch(BoolParam),
}

impl Cell {
    fn new(param: Param, changed: &Arc<Changes>) -> Self {
        let (spec, changed) = (param.spec(), changed.clone());
        match spec.kind {
            Kind::Number => Self::Number(
                FloatParam::new(&spec.name, spec.position(spec.default), FloatRange::Linear { min: 0.0, max: 1.0 })
                    .with_unit(&SPACED_UNITS[param.index()])
                    .with_value_to_string(Arc::new(|position| spec.text(spec.value_at(position))))
                    .with_string_to_value(Arc::new(|text| spec.parse(text).map(|value| spec.position(value))))
                    .with_callback(Arc::new(move |_| changed.mark(param.index()))),
            ),
            Kind::Whole | Kind::Choice(_) => {
                let range = IntRange::Linear { min: spec.range.min as i32, max: spec.range.max as i32 };
                Self::Stepped(
                    IntParam::new(&spec.name, spec.default as i32, range)
                        .with_unit(&SPACED_UNITS[param.index()])
                        .with_value_to_string(Arc::new(|value| spec.text(value.into())))
                        .with_string_to_value(Arc::new(|text| spec.parse(text).map(|value| value as i32)))
                        .with_callback(Arc::new(move |_| changed.mark(param.index()))),
                )
            }
            Kind::Switch => {
                let switch = BoolParam::new(&spec.name, spec.default > 0.5)
                    .with_string_to_value(Arc::new(|text| spec.parse(text).map(|value| value > 0.5)))
                    .with_callback(Arc::new(move |_| changed.mark(param.index())));
                Self::Switch(if spec.id == "bypass" { switch.make_bypass() } else { switch })
            }
        }
    }
}

/// The framework puts no space between a number and its unit.
static SPACED_UNITS: LazyLock<Vec<String>> =
    LazyLock::new(|| Param::all().map(|param| format!(" {}", param.unit).trim_end().to_owned()).collect());

/// Every method is safe on any thread, and all but `values` and the gestures are free of locks and allocation.
pub struct HostParams {
    cells: Box<[Cell]>,
    snapshots: [[[AtomicF64; 3]; MODE_SLOTS]; 2],
    /// By the parameters' indices, and then for the snapshots.
    changed: Arc<Changes>,
}

impl Default for HostParams {
    fn default() -> Self {
        let changed = Arc::new(Changes::new(Param::all().len() + 1));
        let cells = Param::all().map(|param| Cell::new(param, &changed)).collect();
        let params = Self { cells, snapshots: Default::default(), changed };
        params.set_snapshots(&Snapshots::default());
        params
    }
}

// SAFETY of every block below: the pointer is to a cell of `self`, and a cell's values are atomics.
impl HostParams {
    /// The value that the user set, without the host's modulation.
    pub fn value(&self, param: Param) -> f64 {
        param.value_at(unsafe { self.pointer(param).unmodulated_normalized_value() })
    }

    /// The position that the engine follows.
    pub fn modulated_position(&self, param: Param) -> f32 {
        unsafe { self.pointer(param).modulated_normalized_value() }
    }

    pub fn values(&self) -> Values {
        let mut values = Values::default();
        Param::all().for_each(|param| values[param] = self.value(param));
        values.snapshots = self.snapshots();
        values
    }

    /// Opens an automation gesture.
    pub fn begin_edit(&self, host: &GuiContext, param: Param) {
        unsafe { host.raw_begin_set_parameter(self.pointer(param)) }
    }

    /// Asks the host for a new value, within a gesture. It takes effect with the next block of audio.
    pub fn edit(&self, host: &GuiContext, param: Param, value: f64) {
        unsafe { host.raw_set_parameter_normalized(self.pointer(param), param.position(value)) }
    }

    pub fn end_edit(&self, host: &GuiContext, param: Param) {
        unsafe { host.raw_end_set_parameter(self.pointer(param)) }
    }

    /// Sets a value at once, without telling a host: for loaded state, MIDI controllers and the command line.
    pub fn set(&self, param: Param, value: f64) {
        self.set_position(param, param.position(value));
    }

    pub(crate) fn set_position(&self, param: Param, position: f32) {
        unsafe { self.pointer(param)._internal_set_normalized_value(position) };
    }

    pub fn snapshots(&self) -> Snapshots {
        self.snapshots.each_ref().map(|snapshot| {
            snapshot.each_ref().map(|mode| {
                let [pitch_cents, decay_ratio, sustain] = mode.each_ref().map(|cell| cell.load(Relaxed));
                ModeSettings { pitch_cents, decay_ratio, sustain }
            })
        })
    }

    pub fn set_snapshots(&self, snapshots: &Snapshots) {
        let modes = snapshots.iter().flatten();
        for (cells, mode) in self.snapshots.iter().flatten().zip(modes) {
            for (cell, value) in cells.iter().zip([mode.pitch_cents, mode.decay_ratio, mode.sustain]) {
                cell.store(value, Relaxed);
            }
        }
        self.changed.mark(self.cells.len());
    }

    /// Each parameter that was set since the last call, and `None` if the snapshots were. For the audio thread alone.
    pub(crate) fn take_changed(&self) -> impl Iterator<Item = Option<Param>> {
        self.changed.take().map(Param::from_index)
    }

    pub(crate) fn pointer(&self, param: Param) -> ParamPtr {
        match &self.cells[param.index()] {
            Cell::Number(cell) => cell.as_ptr(),
            Cell::Stepped(cell) => cell.as_ptr(),
            Cell::Switch(cell) => cell.as_ptr(),
        }
    }

    pub(crate) fn add_to_page(&self, page: &mut impl RemoteControlsPage, param: Param) {
        match &self.cells[param.index()] {
            Cell::Number(cell) => page.add_param(cell),
            Cell::Stepped(cell) => page.add_param(cell),
            Cell::Switch(cell) => page.add_param(cell),
        }
    }
}
