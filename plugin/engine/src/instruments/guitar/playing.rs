//! The six strings under their pickup and driver. The sound is the pickup's signal, as an amplifier would get it.

use std::f64::consts::TAU;

use super::hands::Hands;
use super::ringing::{Handling, LOUDEST, Plectrum, Ringing, StringView, partial_count};
use crate::dsp::{History, Smoothed, control_period, ratio_from_cents};
use crate::instruments::{Instrument, Setup};
use crate::model::{LoopModel, MAX_MODES, MODE_SLOTS, Taps};
use crate::performance::{Event, Performance};
use crate::physics::string::{PICKUP_M, STRING_COUNT, STRINGS, Stop};
use crate::scene::Sensors;
use crate::settings::Settings;

/// The driver's coil induces a voltage in the pickup that rises with frequency: -40 dB at 1 kHz.
const LEAK_PER_HZ: f64 = 0.01 / 1000.0;
/// The leak is a difference over about this time at every sample rate, so that it levels off alike.
const LEAK_SPAN_S: f64 = 1.0 / 48_000.0;
/// The time constant of a bending finger. It joins up the steps of a pitch wheel.
const BEND_S: f64 = 0.008;
/// A bend goes no further, whatever the settings say: the partials would fold over.
const WIDEST_BEND_CENTS: f64 = 1200.0;

pub struct Guitar {
    /// Of the open strings, whatever is being played.
    model: LoopModel,
    /// The string and the partial of each of the model's resonances.
    sources: Vec<(usize, usize)>,
    strings: [Ringing; STRING_COUNT],
    hands: Hands,
    plectrum: Plectrum,
    /// The `Strike Position` that the plectrum last followed. A strum may name another.
    set_position: f64,
    /// The pitch wheel, the cents beside it, and for each note the cents that take the place of both.
    lead: (f64, f64),
    own_cents: [Option<f32>; 128],
    /// `Pitch`, which is added to all.
    pitch_cents: f64,
    bends: [Smoothed; STRING_COUNT],
    bend_pace: f64,
    is_pedal_down: bool,
    actuator: History,
    sensor: f64,
}

impl Guitar {
    pub fn new(sample_rate_hz: f64) -> Self {
        let (model, sources) = open_strings(sample_rate_hz);
        Self {
            model,
            sources,
            strings: STRINGS.map(|string| Ringing::new(string, sample_rate_hz)),
            hands: Hands::default(),
            plectrum: Plectrum::default(),
            set_position: f64::NAN,
            lead: (0.0, 0.0),
            own_cents: [None; 128],
            pitch_cents: 0.0,
            bends: Default::default(),
            bend_pace: Smoothed::pace(BEND_S, sample_rate_hz / control_period(sample_rate_hz) as f64),
            is_pedal_down: false,
            actuator: History::new(2.0 * LEAK_SPAN_S, sample_rate_hz),
            sensor: 0.0,
        }
    }

    /// Takes the keys, and the end of a strum. A velocity runs from 0 to 1. A note outside
    /// [`NOTES`](super::NOTES) is not played.
    pub fn play(&mut self, event: Event, settings: &Settings) {
        match event {
            Event::NoteOn { note, velocity } => {
                self.plectrum.position = settings.simulation.strike_position;
                self.bend(note, None);
                self.hands.press(note, settings.string.is_picked.then_some(velocity));
            }
            Event::NoteOff { note } => self.hands.lift(note),
            Event::Release => self.hands.end_strum(),
            Event::AllNotesOff => self.hands.lift_all(),
            _ => {}
        }
    }

    /// Takes the pitch wheel and the pedal. Call it before each update.
    pub fn perform(&mut self, performance: &Performance) {
        (self.lead, self.is_pedal_down) = ((performance.bend, performance.cents), performance.pedal);
        self.pitch_cents = performance.pose.pitch_cents;
    }

    /// Bends the string that has this note, and no other. With `None` it follows the pitch wheel again.
    pub(crate) fn bend(&mut self, note: u8, cents: Option<f64>) {
        self.own_cents[usize::from(note & 127)] = cents.map(|cents| cents as f32);
    }

    /// Stops a note dead.
    pub(crate) fn choke(&mut self, note: u8) {
        self.hands.choke(note);
    }

    /// From the low E up.
    pub fn strings(&self) -> [StringView; STRING_COUNT] {
        self.strings.each_ref().map(Ringing::view)
    }

    /// Whether a key or a strum holds any string.
    pub fn is_held(&self) -> bool {
        self.hands.is_holding()
    }
}

/// The lowest partials of the open strings and the leak, and where each partial comes from.
fn open_strings(sample_rate_hz: f64) -> (LoopModel, Vec<(usize, usize)>) {
    let pole = |&(string, number): &(usize, usize)| STRINGS[string].pole(Stop::OPEN, number);
    let partials = |string: usize| (1..=partial_count(&STRINGS[string], 0, sample_rate_hz)).map(move |n| (string, n));
    let mut sources: Vec<(usize, usize)> = (0..STRING_COUNT).flat_map(partials).collect();
    sources.sort_by(|a, b| pole(a).im.total_cmp(&pole(b).im));
    sources.truncate(MAX_MODES);

    let usual = Settings::default().simulation;
    let plectrum = Plectrum { position: usual.strike_position, hardness: usual.mallet_hardness };
    let heard = |number: usize| Stop::OPEN.coupling(number, PICKUP_M);
    let strike = |number: usize| (heard(number) * plectrum.velocity(Stop::OPEN, number)).abs();
    let strongest = sources.iter().map(|&(_, number)| strike(number)).fold(0.0, f64::max);
    let mut model = LoopModel { loudest: LOUDEST, ..LoopModel::empty(sample_rate_hz) };
    for source @ &(string, number) in &sources {
        let gain = STRINGS[string].drive(Stop::OPEN, number) * heard(number) / sample_rate_hz;
        model.add_resonance(pole(source), gain.into(), strike(number) / strongest, true);
    }
    let stride = ((LEAK_SPAN_S * sample_rate_hz).round() as usize).max(1);
    let weight = LEAK_PER_HZ * sample_rate_hz / (TAU * stride as f64);
    model.taps = Taps { weights: [weight, -weight].into_iter().collect(), first: 1, stride };
    (model, sources)
}

impl Instrument for Guitar {
    fn start(&mut self, setup: &Setup) {
        self.strings.iter_mut().for_each(Ringing::silence);
        self.actuator.clear();
        (self.hands, self.sensor, self.set_position) = (Hands::default(), 0.0, f64::NAN);
        self.own_cents.fill(None);
        self.update(setup);
        self.bends.iter_mut().for_each(Smoothed::settle);
    }

    fn update(&mut self, setup: &Setup) -> bool {
        let simulation = &setup.settings.simulation;
        if std::mem::replace(&mut self.set_position, simulation.strike_position) != simulation.strike_position {
            self.plectrum.position = simulation.strike_position;
        }
        self.plectrum.hardness = simulation.mallet_hardness;
        let lead_cents = 100.0 * setup.settings.modal.bend_range_semitones * self.lead.0 + self.lead.1;
        let touches = self.hands.update(self.is_pedal_down, setup.settings.string.has_palm);
        for (index, (string, touch)) in self.strings.iter_mut().zip(touches).enumerate() {
            let own_cents = self.own_cents[usize::from((STRINGS[index].open_note + touch.fret) & 127)];
            let cents = &mut self.bends[index];
            cents.target = (self.pitch_cents + own_cents.map_or(lead_cents, f64::from))
                .clamp(-WIDEST_BEND_CENTS, WIDEST_BEND_CENTS);
            if touch.pluck > 0.0 && own_cents.is_some() {
                cents.settle();
            }
            let bend = ratio_from_cents(cents.step(self.bend_pace));
            let stop = Stop { fret: touch.fret, bend: if touch.is_played { bend } else { 1.0 } };
            string.handle(Handling { stop, damping_per_s: touch.damping_per_s, plectrum: self.plectrum }, touch.pluck);
        }
        false
    }

    /// Strums the open strings.
    fn strike(&mut self, velocity: f64, position: f64, _setup: &Setup) {
        self.plectrum.position = position;
        self.own_cents.fill(None);
        self.hands.strum(velocity);
    }

    #[inline]
    fn sensors(&self) -> Sensors {
        Sensors { main: self.sensor, pressure: None }
    }

    #[inline]
    fn step(&mut self, actuator: f64, excitation: f64) -> f64 {
        self.actuator.push(actuator);
        let shared = excitation / STRING_COUNT as f64;
        let strings: f64 = self.strings.iter_mut().map(|string| string.step(actuator, shared)).sum();
        self.sensor = strings + self.model.taps.next(&self.actuator);
        self.sensor
    }

    fn model(&self) -> &LoopModel {
        &self.model
    }

    fn transposition(&self) -> f64 {
        1.0
    }

    /// A fretted string has none of the model's modes.
    fn levels(&self) -> [f64; MODE_SLOTS] {
        std::array::from_fn(|slot| match self.sources.get(slot) {
            Some(&(string, number)) if self.strings[string].fret() == 0 => self.strings[string].level(number),
            _ => 0.0,
        })
    }
}
