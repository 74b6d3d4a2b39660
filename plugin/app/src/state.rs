//! The state that a host saves with a project.
//!
//! The framework would set the parameters one by one, unchecked, while audio runs, and only then restore the other
//! fields. [`defer_params`] takes the parameters out of its hands, so that a state is checked as a whole, and then
//! applied as a whole or not at all, inside a bracket that the audio thread can see.
//!
//! A state from a newer Antinode cannot be applied, but a host would overwrite it at the next save. So it travels on
//! inside every state that is saved afterwards, and is the one that opens once a version can read it.

use std::collections::BTreeMap;
use std::sync::atomic::{Ordering, fence};

use antinode_engine::link::Caution;
use antinode_engine::live::Phase;
use antinode_engine::model::ModalModel;
use antinode_lab::model_file;
use antinode_lab::session::Severity;
use antinode_lab::wind::Kept;
use anyhow::{Context, Result, bail};
use nice_plug::plugin::ParamValue;
use nice_plug::prelude::{ParamPtr, Params, PluginState};
use serde::de::DeserializeOwned;
use serde_json::json;

use crate::instance::{Instance, View};
use crate::params::{Kind, Param, Role, Snapshots, Values};

const VERSION: u64 = 1;
/// The field in which parameters travel from `defer_params` to `deserialize_fields`. It is never saved.
const DEFERRED: &str = "params";
/// The field that holds all fields of a newer state.
const NEWER: &str = "newer";
/// The field that says that a rig may be wired. Most states have none.
const CAUTION: &str = "caution";
/// The sizes, in logical pixels, and the zoom factors at which a stored window may open.
const WINDOW_SIDES: [u32; 2] = [200, 8192];
const ZOOMS: [f32; 2] = [0.5, 4.0];

type Fields = BTreeMap<String, String>;

pub(crate) fn defer_params(state: &mut PluginState) {
    state.fields.insert(DEFERRED.to_owned(), json!(std::mem::take(&mut state.params)).to_string());
}

// SAFETY: the pointers are to boxed cells that live as long as the instance.
unsafe impl Params for Instance {
    fn param_map(&self) -> Vec<(String, ParamPtr, String)> {
        Param::all().map(|param| (param.id.clone(), self.params.pointer(param), param.group.clone())).collect()
    }

    fn serialize_fields(&self) -> Fields {
        let bindings: BTreeMap<u8, &str> =
            self.midi_learn.bindings().map(|(controller, param)| (controller, param.spec().id.as_str())).collect();
        let fields = [
            ("version", json!(VERSION)),
            ("snapshots", json!(self.params.snapshots())),
            ("midi_learn", json!(bindings)),
            ("view", json!(*self.view())),
        ];
        let model = self.session.stored().map(|model| ("model".to_owned(), model_file::to_json(&model)));
        let wind = Kept::of(&self.session).to_json().map(|text| ("wind".to_owned(), text));
        let newer = self.newer_state().as_ref().map(|fields| (NEWER.to_owned(), json!(fields).to_string()));
        let fields = fields.into_iter().map(|(key, value)| (key.to_owned(), value.to_string()));
        let caution = self.saved_caution().map(|caution| (CAUTION.to_owned(), json!(caution).to_string()));
        fields.chain(model).chain(wind).chain(newer).chain(caution).collect()
    }

    fn deserialize_fields(&self, fields: &Fields) {
        if let Err(error) = self.load_fields(fields) {
            self.session
                .post(Severity::Error, format!("The saved state was not loaded, and nothing has changed: {error:#}."));
        }
    }
}

impl Instance {
    /// What a host would save.
    pub fn save_state(&self) -> PluginState {
        let entry = |param: Param| {
            let value = self.params.value(param);
            let stored = match param.kind {
                Kind::Number => ParamValue::F32(param.position(value)),
                Kind::Whole | Kind::Choice(_) => ParamValue::I32(value as i32),
                Kind::Switch => ParamValue::Bool(value > 0.5),
            };
            (param.id.clone(), stored)
        };
        let params = Param::all().map(entry).collect();
        PluginState { version: env!("CARGO_PKG_VERSION").to_owned(), params, fields: self.serialize_fields() }
    }

    /// Loads a state as a host does. It disarms if it changes the model or the wiring. After an error nothing has changed.
    pub fn load_state(&self, mut state: PluginState) -> Result<()> {
        defer_params(&mut state);
        self.load_fields(&state.fields)
    }

    /// With `Input Level` at 0 there is nothing to bar: whoever raises it in the opened project does so anew.
    fn saved_caution(&self) -> Option<Caution> {
        let most = if self.params.value(input_level()) > 0.0 { Caution::OutputAndInput } else { Caution::Output };
        Some(self.session.caution().min(most)).filter(|&caution| caution != Caution::None)
    }

    /// Playing refines a model's glide, which does not make it another.
    fn has_model(&self, model: Option<&ModalModel>) -> bool {
        let stored = self.session.stored();
        let as_saved =
            |model: &ModalModel| model_file::to_json(&ModalModel { glide: Default::default(), ..model.clone() });
        stored.as_deref().map(as_saved) == model.map(as_saved)
    }

    fn load_fields(&self, fields: &Fields) -> Result<()> {
        self.loads.fetch_add(1, Ordering::SeqCst);
        fence(Ordering::SeqCst);
        let result = self.open_newest(fields);
        self.loads.fetch_add(1, Ordering::SeqCst);
        result
    }

    fn open_newest(&self, fields: &Fields) -> Result<()> {
        let version: u64 = field(fields, "version")?;
        if version > VERSION {
            *self.newer_state() = Some(fields.clone());
            bail!("it is from a newer Antinode (format {version}), and stays in the project for that version to open");
        }
        match newer_state(fields)? {
            Some(newer) if field::<u64>(&newer, "version")? <= VERSION => self.check_and_apply(&newer),
            _ => self.check_and_apply(fields),
        }
    }

    fn check_and_apply(&self, fields: &Fields) -> Result<()> {
        let newer = newer_state(fields)?;
        let positions = positions(&field(fields, DEFERRED)?)?;
        let mut values = Values::default();
        values.set_snapshots(&field::<Snapshots>(fields, "snapshots")?);
        let bindings: BTreeMap<u8, String> = field(fields, "midi_learn")?;
        let view: View = field(fields, "view")?;
        let model = fields.get("model").map(|text| model_file::from_json(text)).transpose();
        let model = model.context("its measurement cannot be used")?;
        let wind = fields.get("wind").map(|text| Kept::from_json(text)).transpose()?.unwrap_or_default();
        let caution = fields.contains_key(CAUTION).then(|| field(fields, CAUTION)).transpose()?;

        let loaded = |param: Param| param.value_at(positions[param.index()]);
        let has_model = self.has_model(model.as_ref());
        let is_moved = |param: Param| param.role == Role::Wiring && loaded(param) != self.params.value(param);
        if !has_model || Param::all().any(is_moved) || wind.to_json() != Kept::of(&self.session).to_json() {
            self.is_rewired.store(true, Ordering::SeqCst);
        }
        let is_raised = loaded(input_level()) > self.params.value(input_level());
        if is_raised && self.session.caution() != Caution::None {
            self.session.raise_caution(Caution::OutputAndInput);
        }
        self.session.raise_caution(caution.unwrap_or_default());

        *self.newer_state() = newer;
        // An armed loop goes on with the glide that it has learnt.
        if !has_model || self.session.telemetry().phase == Phase::Disarmed {
            self.session.restore(model);
        }
        wind.restore(&self.session);
        Param::all().zip(positions).for_each(|(param, position)| self.params.set_position(param, position));
        self.params.set_snapshots(&values.snapshots);
        self.midi_learn.bindings().for_each(|(_, param)| self.midi_learn.forget(param));
        for (controller, id) in bindings {
            Param::find(&id).into_iter().for_each(|param| self.midi_learn.bind(controller, param));
        }
        let workshop_bar = view.workshop.map(|solved| solved.bar);
        if self.session.read_library(|library| library.workshop_bar != workshop_bar) {
            self.session.edit_library(|library| library.workshop_bar = workshop_bar);
        }
        *self.view() = View {
            window_size: view.window_size.map(|size| size.map(|side| side.clamp(WINDOW_SIDES[0], WINDOW_SIDES[1]))),
            zoom: view.zoom.map(|zoom| zoom.clamp(ZOOMS[0], ZOOMS[1])),
            ..view
        };
        Ok(())
    }
}

fn input_level() -> Param {
    Param::find("input_level").expect("a parameter")
}

fn field<T: DeserializeOwned>(fields: &Fields, key: &str) -> Result<T> {
    let text = fields.get(key).with_context(|| format!("its field {key:?} is missing"))?;
    serde_json::from_str(text).with_context(|| format!("its field {key:?} is damaged"))
}

fn newer_state(fields: &Fields) -> Result<Option<Fields>> {
    fields.contains_key(NEWER).then(|| field(fields, NEWER)).transpose()
}

/// Every parameter's position, held within its range. One that the state does not have takes its default.
fn positions(stored: &BTreeMap<String, ParamValue>) -> Result<Vec<f32>> {
    let position = |param: Param| match (&param.kind, stored.get(&param.id)) {
        (_, None) => Ok(param.position(param.default)),
        (Kind::Number, Some(ParamValue::F32(position))) if position.is_finite() => Ok(position.clamp(0.0, 1.0)),
        (Kind::Whole | Kind::Choice(_), Some(ParamValue::I32(value))) => Ok(param.position(f64::from(*value))),
        (Kind::Switch, Some(ParamValue::Bool(on))) => Ok(f32::from(*on)),
        _ => bail!("its value of {} is damaged", param.name),
    };
    Param::all().map(position).collect()
}
