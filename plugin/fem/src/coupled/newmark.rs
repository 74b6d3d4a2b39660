//! One stroke on the coupled model, with an account of its energy.
//!
//! Mallet, bar and air advance together by the trapezoidal rule (see [`super::field`]). All but the contact is linear,
//! so each step predicts the motion without the mallet, solves Hertz's law for the force, and corrects by it.

use std::f64::consts::TAU;

use antinode_engine::dsp::flushed;
use antinode_engine::instruments::xylophone::{Head, MEDIUM_SPEED_M_S};
use faer::Col;
use num_complex::Complex64;
use serde::Serialize;

use super::field::{Answer, Field};
use super::plate::Plate;
use super::{Coupled, Design};
use crate::error::{length_within, within};
use crate::progress::report;
use crate::{BarMode, Error, Progress, Result};

/// Of the cords' spring, as a share of critical damping.
const CORD_DAMPING: f64 = 0.3;

#[derive(Clone, Debug, PartialEq)]
pub struct Strike {
    pub head: Head,
    pub speed_m_s: f64,
    /// On the top, from its centre: along and across.
    pub place_m: [f64; 2],
    /// The frequency at which the bar bounces on its cords; 0 leaves it free.
    pub cords_hz: f64,
    pub duration_s: f64,
    pub listeners_m: Vec<[f64; 3]>,
}

impl Strike {
    /// A hard head at medium speed a little off the centre, heard by the player for a second.
    pub fn medium(design: &Design) -> Self {
        let (place_m, listeners_m) = ([-0.06 * design.geometry.length_m, 0.0], vec![design.players_ear_m()]);
        Self { head: Head::HARD, speed_m_s: MEDIUM_SPEED_M_S, place_m, cords_hz: 10.0, duration_s: 1.0, listeners_m }
    }

    /// Refuses a stroke that misses the bar or is past a limit.
    pub fn check(&self, design: &Design) -> Result<()> {
        let half = [design.geometry.length_m / 2.0, design.geometry.width_m / 2.0];
        length_within("the stroke's place along the bar", self.place_m[0], -half[0], half[0])?;
        length_within("the stroke's place across the bar", self.place_m[1], -half[1], half[1])?;
        within("the mallet's mass", self.head.mass_kg * 1e3, 1.0, 1000.0, "g")?;
        within("the mallet's stiffness", self.head.stiffness, 1e5, 1e11, "N/m^1.5")?;
        within("the mallet's speed", self.speed_m_s, 0.001, 30.0, "m/s")?;
        within("the cords' frequency", self.cords_hz, 0.0, 100.0, "Hz")?;
        within("the note's duration", self.duration_s, 0.001, 30.0, "s")?;
        within("the number of listeners", self.listeners_m.len() as f64, 0.0, 16.0, "")?;
        self.listeners_m.iter().try_for_each(|&listener_m| design.check_listener(listener_m))
    }
}

/// Where the stroke's energy is at one time, in joules.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize)]
pub struct Energy {
    pub time_s: f64,
    pub mallet: f64,
    /// In the compressed head.
    pub contact: f64,
    pub bar: f64,
    /// Inside the envelope.
    pub air: f64,
    /// Lost in the material and the cords.
    pub bar_loss: f64,
    pub wall_loss: f64,
    /// What has passed the envelope, and the sound of the modes above the air's band.
    pub radiated: f64,
}

impl Energy {
    pub fn total(&self) -> f64 {
        self.mallet + self.contact + self.bar + self.air + self.bar_loss + self.wall_loss + self.radiated
    }
}

#[derive(Clone, Debug)]
pub struct Note {
    /// For each listener, at [`Note::SAMPLE_RATE_HZ`], without the travel time from the envelope.
    pub pressures_pa: Vec<Vec<f64>>,
    /// For each listener, the sample at which the stroke arrives from the bar's centre.
    pub arrivals: Vec<usize>,
    pub step_s: f64,
    /// In each step until the mallet is lifted.
    pub force_n: Vec<f64>,
    /// The mallet's speed away from the bar when it is lifted.
    pub rebound_m_s: f64,
    /// In each step until then, and every millisecond after.
    pub energy: Vec<Energy>,
    /// In each elastic mode when the mallet is lifted.
    pub mode_energy_j: Vec<f64>,
}

impl Note {
    pub const SAMPLE_RATE_HZ: usize = 48_000;

    /// The largest change of the total energy, over the total.
    pub fn energy_error(&self) -> f64 {
        self.energy.iter().map(|now| (now.total() / self.energy[0].total() - 1.0).abs()).fold(0.0, f64::max)
    }

    /// When each contact begins and ends.
    pub fn contacts_s(&self) -> Vec<(f64, f64)> {
        let mut step = 0;
        let runs = self.force_n.chunk_by(|a, b| (*a > 0.0) == (*b > 0.0)).filter_map(|run| {
            step += run.len();
            // On average the head leaves in the middle of the last step.
            (run[0] > 0.0).then(|| ((step - run.len()) as f64 * self.step_s, (step as f64 - 0.5) * self.step_s))
        });
        runs.collect()
    }
}

/// One mode of the bar. Its constants are pre-warped, so that the trapezoidal rule gives it the true frequency,
/// decay and amplitude.
struct Motion {
    mass: f64,
    stiffness: f64,
    /// Of the material, and of radiation above the air's band.
    resistances: [f64; 2],
    answer: Answer,
    /// For each listener, the pressure over the acceleration and over the velocity, above the air's band.
    voices: Vec<[f64; 2]>,
    displacement: f64,
    velocity: f64,
    /// In the middle of the step: without the mallet, and for each newton of it.
    middle: [f64; 2],
}

impl Motion {
    fn new(mode: &BarMode, (omega, resistance): (f64, f64), plate: Option<Plate>, strike: &Strike, rate: f64) -> Self {
        let (warped, cosine) = (rate * (omega / rate).tan(), (omega / rate).cos());
        let mass = if omega > 0.0 { omega * cosine / warped } else { 1.0 };
        let resistances =
            [resistance, plate.as_ref().map_or(0.0, Plate::resistance)].map(|own| mass * own / cosine.powi(2));
        let stiffness = mass * warped * warped;
        let impedance = mass * rate + resistances[0] + resistances[1] + stiffness / rate;
        let downward = -mode.displacement([strike.place_m[0], strike.place_m[1], 0.0])[2];
        let voice = |sound: Complex64| [-sound.re / (warped * warped * cosine), sound.im / (warped * cosine)];
        let voices =
            plate.iter().flat_map(|plate| strike.listeners_m.iter().map(|&ear_m| voice(plate.sound(ear_m)))).collect();
        let answer = Answer { impedance, strike: downward, drive: 0.0 };
        Self { mass, stiffness, resistances, answer, voices, displacement: 0.0, velocity: 0.0, middle: [0.0; 2] }
    }

    fn energy_j(&self) -> f64 {
        0.5 * (self.mass * self.velocity.powi(2) + self.stiffness * self.displacement.powi(2))
    }
}

impl Coupled {
    fn prewarped(&self, strike: &Strike, rate: f64) -> Vec<Motion> {
        let cords = TAU * strike.cords_hz;
        let motion = |(index, mode): (usize, &BarMode)| {
            if index >= self.bar.modes.len() {
                return Motion::new(mode, (cords, 2.0 * CORD_DAMPING * cords), None, strike, rate);
            }
            let is_plate = !self.detail.in_vacuum && self.source_of(index).is_none();
            let plate = is_plate.then(|| Plate::new(&self.design.geometry, mode));
            Motion::new(mode, (TAU * mode.frequency_hz, 2.0 / mode.decay_s), plate, strike, rate)
        };
        self.motions().enumerate().map(motion).collect()
    }

    /// Strikes the bar and follows mallet, bar and air.
    pub fn strike(&self, strike: &Strike, progress: Progress) -> Result<Note> {
        const STEPS_PER_SAMPLE: usize = 4;
        const STEPS_PER_MS: usize = STEPS_PER_SAMPLE * Note::SAMPLE_RATE_HZ / 1000;
        strike.check(&self.design)?;
        if strike.place_m[1] != 0.0 && !self.detail.off_centre {
            return Err(Error::Refused("a stroke beside the centre line needs the model's off-centre modes".into()));
        }
        let step_s = 1e-3 / STEPS_PER_MS as f64;
        let (rate, head, listeners) = (2.0 / step_s, strike.head, strike.listeners_m.len());
        let mut motions = self.prewarped(strike, rate);
        let answers = |indices: &[usize]| indices.iter().map(|&index| motions[index].answer).collect::<Vec<_>>();
        let mut fields: Vec<_> = self
            .media
            .iter()
            .map(|medium| Field::new(&medium.air, &answers(&medium.motions), rate, &strike.listeners_m))
            .collect();

        let samples = (strike.duration_s * Note::SAMPLE_RATE_HZ as f64).round() as usize;
        // The plate's sound is timed from the bar, and the finite elements' from the envelope.
        let envelope = self.design.layout().envelope;
        let lag = |&listener_m: &[f64; 3]| (envelope.lead_s(listener_m) * Note::SAMPLE_RATE_HZ as f64).round() as usize;
        let arrivals: Vec<usize> = strike.listeners_m.iter().map(lag).collect();
        let mut pressures_pa: Vec<_> = arrivals.iter().map(|lag| vec![0.0; samples + lag]).collect();
        let mut force_n = Vec::new();
        let (mut speed_m_s, mut compression_m, mut is_lifted) = (strike.speed_m_s, 0.0, false);
        let mut now = Energy { mallet: 0.5 * head.mass_kg * speed_m_s * speed_m_s, ..Energy::default() };
        let (mut energy, mut mode_energy_j) = (vec![now], Vec::new());
        let (mut plates_j, mut scratch) = (0.0, Col::zeros(0));
        let (mut of_air, mut of_plates) = (vec![0.0; listeners], vec![0.0; listeners]);
        for step in 0..samples * STEPS_PER_SAMPLE {
            if step.is_multiple_of(5 * STEPS_PER_MS) {
                report(progress, "Striking the bar", step as f64 * step_s / strike.duration_s)?;
            }
            for motion in &mut motions {
                motion.answer.drive = motion.mass * rate * motion.velocity - motion.stiffness * motion.displacement;
                motion.middle = [motion.answer.drive, motion.answer.strike].map(|push| push / motion.answer.impedance);
            }
            for (field, medium) in fields.iter_mut().zip(&self.media) {
                field.predict(medium.motions.iter().map(|&index| motions[index].answer));
                for (source, &index) in medium.motions.iter().enumerate() {
                    motions[index].middle = [field.fluxes[source], field.fluxes_per_n[source]];
                }
            }

            let mut force = 0.0;
            if !is_lifted {
                let [sinking, yielding] =
                    [0, 1].map(|part| motions.iter().map(|own| own.answer.strike * own.middle[part]).sum::<f64>());
                let free_m = compression_m + step_s * (speed_m_s - sinking);
                let compliance_m_n = step_s * (yielding + 1.0 / (rate * head.mass_kg));
                force = head.step_force_n(compression_m, free_m, compliance_m_n);
                compression_m = free_m - compliance_m_n * force;
                speed_m_s -= step_s * force / head.mass_kg;
                force_n.push(force);
            }

            of_air.fill(0.0);
            of_plates.fill(0.0);
            fields.iter_mut().for_each(|field| field.correct(force, &mut scratch, &mut of_air));
            for motion in &mut motions {
                let velocity = motion.middle[0] + force * motion.middle[1];
                let acceleration = rate * (velocity - motion.velocity);
                of_plates
                    .iter_mut()
                    .zip(&motion.voices)
                    .for_each(|(sum, [a, v])| *sum += a * acceleration + v * velocity);
                motion.displacement = flushed(motion.displacement + step_s * velocity);
                motion.velocity = flushed(2.0 * velocity - motion.velocity);
                now.bar_loss += step_s * motion.resistances[0] * velocity * velocity;
                plates_j += step_s * motion.resistances[1] * velocity * velocity;
            }
            if step.is_multiple_of(STEPS_PER_SAMPLE) {
                for (listener, pressure_pa) in pressures_pa.iter_mut().enumerate() {
                    pressure_pa[step / STEPS_PER_SAMPLE] += of_air[listener];
                    pressure_pa[step / STEPS_PER_SAMPLE + arrivals[listener]] += of_plates[listener];
                }
            }

            now.time_s = (step + 1) as f64 * step_s;
            if !is_lifted || (step + 1).is_multiple_of(STEPS_PER_MS) {
                (now.mallet, now.contact) = (0.5 * head.mass_kg * speed_m_s * speed_m_s, head.energy_j(compression_m));
                (now.bar, now.air) =
                    (motions.iter().map(Motion::energy_j).sum(), fields.iter().map(Field::energy_j).sum());
                now.wall_loss = fields.iter().map(|field| field.wall_loss_j).sum();
                now.radiated = plates_j + fields.iter().map(|field| field.radiated_j).sum::<f64>();
                if !(0.0..1.01 * energy[0].mallet).contains(&(now.bar + now.air)) {
                    return Err(Error::Solver(
                        "the air gained energy: its mesh is as fine as the walls' boundary layer".into(),
                    ));
                }
                energy.push(now);
            }
            if !is_lifted {
                mode_energy_j = motions[..self.bar.modes.len()].iter().map(Motion::energy_j).collect();
                is_lifted = now.time_s > Head::LIFTED_AFTER_S && compression_m <= 0.0;
            }
        }
        pressures_pa.iter_mut().for_each(|pressure_pa| pressure_pa.truncate(samples));
        report(progress, "Striking the bar", 1.0)?;
        Ok(Note { pressures_pa, arrivals, step_s, force_n, rebound_m_s: -speed_m_s, energy, mode_energy_j })
    }
}
