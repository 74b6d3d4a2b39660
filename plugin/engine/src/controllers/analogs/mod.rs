//! Collocated control by mechanical analogs, after Berdahl, Smith and Niemeyer (2012).
//!
//! The actuator pushes with `-K(s) velocity`, where `K = mass s + damper + spring / s + filters` is the impedance of
//! the parts that seem to be attached. A note takes `K(s / transposition)`, so every note changes by the same cents.

mod direct;
mod network;
mod predicted;
mod section;

use num_complex::Complex64;

pub use network::PSEUDO_VELOCITY_LEAK;

use super::{Context, Controller};
use crate::dsp::{Smoothed, control_period};
use crate::feedback::LinearLaw;
use crate::model::LoopModel;
use crate::safety::ActuatorPath;
use crate::scene::Sensors;
use crate::settings::{AnalogLoop, AnalogsSettings, SensorKind, Settings};
use direct::Direct;
use network::{Network, Reactance};
use predicted::Predicted;

/// The time constant with which the settings are followed.
const GLIDE_S: f64 = 0.01;
/// After so many of them a glide is within 0.01 % of its end, and jumps there.
const GLIDE_LENGTH: f64 = 10.0;

/// How the analogs are joined to the instrument.
#[derive(Clone, Copy, PartialEq)]
struct Wiring {
    is_predicted: bool,
    sensor: SensorKind,
    transposition: f64,
    path: ActuatorPath,
}

pub struct Analogs {
    sample_rate_hz: f64,
    /// The settings within the gain limit, and how far they have been followed.
    target: AnalogsSettings,
    present: AnalogsSettings,
    glide_updates: u32,
    /// `None` while every gain is zero.
    wiring: Option<Wiring>,
    reactance: Reactance,
    network: Network,
    direct: Direct,
    predicted: Predicted,
    sensor: f64,
}

fn gains(analogs: &mut AnalogsSettings) -> impl Iterator<Item = &mut f64> {
    let parts = [
        &mut analogs.spring_n_per_m,
        &mut analogs.damper_ns_per_m,
        &mut analogs.mass_kg,
        &mut analogs.notched_ns_per_m,
        &mut analogs.pseudo_velocity_ns_per_m,
    ];
    parts.into_iter().chain(analogs.bands.iter_mut().map(|band| &mut band.gain_ns_per_m))
}

fn shapes(analogs: &mut AnalogsSettings) -> impl Iterator<Item = &mut f64> {
    let bands = analogs.bands.iter_mut().flat_map(|band| [&mut band.frequency_hz, &mut band.q]);
    let notches =
        analogs.notches.iter_mut().flat_map(|notch| [&mut notch.frequency_hz, &mut notch.q, &mut notch.depth]);
    bands.chain(notches).chain([&mut analogs.pseudo_velocity_hz, &mut analogs.bandwidth_hz, &mut analogs.full_scale_n])
}

impl Analogs {
    pub fn new(sample_rate_hz: f64) -> Self {
        Self {
            sample_rate_hz,
            target: AnalogsSettings::default(),
            present: AnalogsSettings::default(),
            glide_updates: 0,
            wiring: None,
            reactance: Reactance::default(),
            network: Network::default(),
            direct: Direct::default(),
            predicted: Predicted::new(sample_rate_hz),
            sensor: 0.0,
        }
    }

    /// Whether any gain is other than zero.
    pub fn is_active(&self) -> bool {
        self.wiring.is_some()
    }

    /// Whether the analogs act through the predictor.
    pub fn is_predicted(&self) -> bool {
        self.wiring.is_some_and(|wiring| wiring.is_predicted)
    }

    /// The loop `T(z)` that a factor on all the gains multiplies: the closed loop's poles are the zeros of `1 - T`.
    /// `instrument` is the true response at `z`, which may differ from the `model`'s.
    pub fn open_loop(&self, z: Complex64, instrument: Complex64, model: &LoopModel) -> Complex64 {
        if self.is_predicted() {
            let [ideal, surprise] = self.predicted.loops(z, &self.network);
            -ideal - surprise * (instrument - model.response_at(z))
        } else {
            instrument * self.response(z, model)
        }
    }

    /// Visits the poles (rad/s) of [`open_loop`](Self::open_loop) that are the filters'.
    pub fn filter_poles(&self, visit: &mut dyn FnMut(Complex64)) {
        self.network.poles().map(|pole| pole.ln() * self.sample_rate_hz).filter(|s| s.is_finite()).for_each(visit);
    }

    fn aim(&mut self, context: &Context) {
        let mut target = context.settings.analogs;
        gains(&mut target).for_each(|gain| *gain *= context.limits.loop_gain);
        if target != self.target {
            let updates_per_s = self.sample_rate_hz / control_period(self.sample_rate_hz) as f64;
            (self.target, self.glide_updates) = (target, (GLIDE_LENGTH * GLIDE_S * updates_per_s) as u32);
        }
    }

    fn glide(&mut self) {
        self.glide_updates -= 1;
        let (mut before, mut next) = (self.present, self.target);
        if self.glide_updates > 0 {
            let pace = Smoothed::pace(GLIDE_S, self.sample_rate_hz / control_period(self.sample_rate_hz) as f64);
            let approach = |(next, before): (&mut f64, &mut f64)| *next = *before + pace * (*next - *before);
            gains(&mut next).zip(gains(&mut before)).for_each(approach);
            shapes(&mut next).zip(shapes(&mut before)).for_each(approach);
        }
        self.present = next;
    }

    /// Puts the present settings to work. `is_new_model` loads the model even if the wiring is the same.
    fn tune(&mut self, context: &Context, is_new_model: bool) {
        let Context { transposition, path, .. } = *context;
        let model = context.model.filter(|_| self.present.loop_kind == AnalogLoop::Predicted);
        let wiring = Wiring { is_predicted: model.is_some(), sensor: self.present.sensor, transposition, path };
        let is_active = gains(&mut self.present).any(|gain| *gain != 0.0);
        let before = std::mem::replace(&mut self.wiring, is_active.then_some(wiring));
        if !is_active {
            return self.network = Network::default();
        }
        if before.is_none_or(|before| (before.is_predicted, before.sensor) != (wiring.is_predicted, wiring.sensor)) {
            self.network.silence();
            self.predicted.silence();
            self.direct = Direct::new(wiring.sensor, transposition, self.sample_rate_hz);
        }

        let scale = 1.0 / self.present.full_scale_n;
        let spring = scale * self.present.spring_n_per_m * transposition;
        self.reactance = Reactance { spring, mass: scale * self.present.mass_kg / transposition };
        self.network.tune(&self.present, scale, transposition, self.sample_rate_hz);
        if let Some(model) = model {
            if is_new_model || before != Some(wiring) {
                self.predicted.load(model, context);
            }
            self.predicted.tune(self.reactance, &self.network);
        }
    }
}

impl Controller for Analogs {
    fn start(&mut self, context: &Context) {
        self.aim(context);
        (self.present, self.glide_updates, self.wiring) = (self.target, 0, None);
        self.tune(context, true);
    }

    fn update(&mut self, context: &Context) {
        if context.changed {
            self.aim(context);
        }
        if self.glide_updates > 0 {
            self.glide();
            self.tune(context, false);
        }
        if self.is_active() {
            self.network.flush();
            self.direct.flush();
            self.predicted.flush();
        }
    }

    fn remodel(&mut self, context: &Context) {
        self.tune(context, true);
    }

    fn follow(&mut self, context: &Context) {
        if let Some(model) = context.model.filter(|_| self.is_predicted()) {
            self.predicted.follow(model, context);
            self.predicted.tune(self.reactance, &self.network);
            self.predicted.look_ahead(model);
        }
    }

    fn eases_itself(&self) -> bool {
        self.is_predicted()
    }

    #[inline]
    fn output(&mut self, sensors: Sensors) -> f64 {
        self.sensor = sensors.main;
        match &self.wiring {
            None => 0.0,
            Some(wiring) if wiring.is_predicted => -self.predicted.force(sensors.main, &mut self.network),
            Some(_) => -self.direct.step(sensors.main, self.reactance, &mut self.network),
        }
    }

    #[inline]
    fn sent(&mut self, actuator: f64) {
        if self.is_predicted() {
            self.predicted.advance(self.sensor, actuator, &mut self.network);
        }
    }

    fn needs_model(&self, _settings: &Settings) -> bool {
        false
    }

    fn leans_on_model(&self, _settings: &Settings) -> bool {
        self.is_predicted()
    }

    fn linear(&self) -> Option<&dyn LinearLaw> {
        Some(self)
    }
}

impl LinearLaw for Analogs {
    fn response(&self, z: Complex64, model: &LoopModel) -> Complex64 {
        match &self.wiring {
            None => Complex64::ZERO,
            Some(wiring) if wiring.is_predicted => {
                let [ideal, surprise] = self.predicted.loops(z, &self.network);
                -surprise / (1.0 + ideal - surprise * model.response_at(z))
            }
            Some(wiring) => -self.direct.response(z, self.reactance, &self.network) / wiring.path.inverse_response(z),
        }
    }

    fn features(&self, visit: &mut dyn FnMut(Complex64)) {
        if self.is_predicted() { self.predicted.poles(&self.network, visit) } else { self.filter_poles(visit) }
    }

    /// On its model, the predicted loop has the poles that the real parts would give: the stable ones, if they are passive
    /// or within the gain limit.
    fn places_poles(&self) -> bool {
        self.is_predicted()
    }
}
