//! Follows one spectral peak through time and resolves it into modes. Times are in samples.
//!
//! A real partial glides, beats with the room and decays at two rates, and enough exponentials will fit any of that.
//! So a peak is split only if a few distinct modes explain it far better than one. Otherwise it is one mode.

use std::f64::consts::TAU;

use num_complex::Complex64;

use super::envelope::{self, Envelope};
use super::esprit::{Term, decompose, energy, without};
use super::scales::{Scales, window_gain};

/// The window, in decay times of the mode. The frames then cover 37 dB of its decay.
const WINDOW_DECAYS: f64 = 0.8;
const MAX_WINDOW_DECAYS: f64 = 2.0;
const MIN_WINDOW_PERIODS: f64 = 2.0;
/// The whole main lobe is sampled, so neighbours keep their true frequencies.
const HOPS_PER_WINDOW: f64 = 8.0;
const MAX_FRAMES: usize = 44;
/// Frames overlap, and about one in this many is independent.
const FRAMES_PER_DEGREE: f64 = 4.0;
/// What lies within this many of the window's bins of the centre belongs to the peak.
const ZONE_BINS: f64 = 1.0;
/// How often the window is adapted to the decay that it showed.
const MAX_PASSES: usize = 4;
/// A fit is exact if it leaves at most this many times the energy of the noise, or 70 dB less than the frames hold.
const EXACT_NOISE_RATIO: f64 = 2.5;
const EXACT_RATIO: f64 = 1e-7;
const MAX_EXACT_ORDER: usize = 4;
const MIN_EXACT_SIGNAL_TO_NOISE: f64 = 1e3;
/// A level that keeps within 1.5 dB of its line is a single decay to the ear.
const CLEAN_SCATTER: f64 = 0.17;
/// A mode starts at least 15 dB above the noise in its band.
const MIN_SIGNAL_TO_NOISE: f64 = 30.0;

/// The term `2 Re(amplitude exp(pole n))` of a decay.
#[derive(Clone, Copy)]
pub(super) struct Component {
    pub pole: Complex64,
    pub amplitude: Complex64,
    pub confidence: f64,
    /// The standard error of the pole's real part.
    pub rate_error: f64,
    /// How far its level strays from its line, in nepers.
    pub scatter: f64,
    /// Whether it is part of a fit that left only noise.
    pub exact: bool,
    /// Whether its level keeps to a straight line.
    pub clean: bool,
    /// Whether it was followed through its first 25 dB.
    pub complete: bool,
    /// The half-width of the band that it was taken to own.
    pub zone: f64,
}

impl Component {
    /// Over the first `length` samples.
    pub fn energy(&self, length: usize) -> f64 {
        self.amplitude.norm_sqr() * (length as f64).min(0.5 / self.pole.re.abs())
    }

    /// Its part of the first frame at `centre`.
    pub fn in_frame(&self, centre: f64, window: f64) -> Complex64 {
        self.amplitude * window_gain((self.pole - Complex64::new(0.0, centre)) * window)
    }
}

/// The frames at one centre and window, and what they hold.
struct View {
    centre: f64,
    window: f64,
    /// A frame's power.
    noise: f64,
    frames: Vec<Complex64>,
    /// The frames without what lies outside the zone.
    own: Vec<Complex64>,
    /// The exponentials inside the zone.
    terms: Vec<Term>,
    /// How many exponentials it took to leave only noise.
    exact_order: Option<usize>,
    envelope: Envelope,
}

/// The modes at a peak that showed in a transform of `length`, with the `steady` tones taken out.
pub(super) fn resolve(scales: &Scales, centre: f64, length: f64, steady: &[Component]) -> Vec<Component> {
    let allowed = |window: f64, centre: f64| window.max(MIN_WINDOW_PERIODS * TAU / centre).min(scales.length() / 4.0);
    let Some(mut view) = View::new(scales, centre, allowed(length / 4.0, centre), steady) else { return Vec::new() };
    for _ in 1..MAX_PASSES {
        let pole = view.pole_of(view.envelope.term);
        let window = allowed((WINDOW_DECAYS / pole.re.abs()).min(4.0 * view.window), pole.im);
        let settled = (window / view.window).ln().abs() < 0.25 && (pole.im - view.centre).abs() * window < 0.3 * TAU;
        match (!settled && pole.im > 0.0).then(|| View::new(scales, pole.im, window, steady)).flatten() {
            Some(better) => view = better,
            None => break,
        }
    }
    view.components()
}

impl View {
    fn new(scales: &Scales, centre: f64, window: f64, steady: &[Component]) -> Option<Self> {
        let hop = window / HOPS_PER_WINDOW;
        let count = (((scales.length() - window) / hop) as usize + 1).min(MAX_FRAMES);
        let ratio_of = |tone: &Component| ((tone.pole - Complex64::new(0.0, centre)) * hop).exp();
        let tones = steady.iter().map(|tone| Term { first: tone.in_frame(centre, window), ratio: ratio_of(tone) });
        let frames = without(&scales.frames(centre, window, hop, count), tones);

        let noise = scales.noise(centre, window).max(EXACT_RATIO * energy(&frames) / count as f64);
        let tolerance = EXACT_NOISE_RATIO * noise * count as f64;
        let (all, left) = decompose(&frames, tolerance);
        let exact_order = (left <= tolerance).then_some(all.len());
        let in_zone = |term: &Term| term.ratio.arg().abs() * HOPS_PER_WINDOW <= TAU * ZONE_BINS;
        let (terms, neighbours): (Vec<Term>, Vec<Term>) = all.into_iter().partition(in_zone);

        // The terms of a poor fit can be large and cancel, and then taking some of them out does harm.
        let choices = [without(&frames, neighbours), frames.clone()]
            .map(|own| envelope::fit(&own, noise).map(|line| (own, line)));
        let choices = choices.into_iter().flatten().filter(|(_, envelope)| in_zone(&envelope.term));
        let (own, envelope) = choices.min_by(|a, b| a.1.scatter.total_cmp(&b.1.scatter))?;
        Some(Self { centre, window, noise, frames, own, terms, exact_order, envelope })
    }

    fn pole_of(&self, term: Term) -> Complex64 {
        term.ratio.ln() * HOPS_PER_WINDOW / self.window + Complex64::new(0.0, self.centre)
    }

    fn components(&self) -> Vec<Component> {
        let parts = self.split().unwrap_or_else(|| vec![self.single()]);
        // A glide that passes through the band looks like a decay much shorter than the window.
        let seen = |term: Term| self.is_exact() || -self.pole_of(term).re * self.window < MAX_WINDOW_DECAYS;
        let audible = parts
            .iter()
            .filter(|part| seen(part.term) && part.term.first.norm_sqr() > MIN_SIGNAL_TO_NOISE * self.noise);
        audible.map(|part| self.component(part, parts.len() > 1)).collect()
    }

    fn single(&self) -> Envelope {
        if self.is_pure() {
            return self.envelope;
        }
        let term = envelope::tune(self.envelope.term, &self.frames, TAU * ZONE_BINS / HOPS_PER_WINDOW);
        Envelope { term, ..self.envelope }
    }

    fn component(&self, &Envelope { term, scatter, frames, complete }: &Envelope, split: bool) -> Component {
        let pole = self.pole_of(term);
        let signal_to_noise_db = 10.0 * (term.first.norm_sqr() / self.noise).log10();
        let duration = frames as f64 * self.window / HOPS_PER_WINDOW;
        Component {
            pole,
            amplitude: term.first / window_gain((pole - Complex64::new(0.0, self.centre)) * self.window),
            // Certain from 35 dB above the noise, and halved by a level that strays 4 dB from its line.
            confidence: ((signal_to_noise_db - 10.0) / 25.0).clamp(0.0, 1.0) / (1.0 + (scatter / 0.46).powi(2)),
            rate_error: scatter * (12.0 * FRAMES_PER_DEGREE / frames as f64).sqrt() / duration,
            scatter,
            exact: if split { self.is_exact() } else { self.is_pure() },
            clean: scatter < CLEAN_SCATTER,
            complete,
            zone: TAU * ZONE_BINS / self.window,
        }
    }

    /// Whether a few exponentials leave only noise, far below the peak. Real partials seldom allow that.
    fn is_exact(&self) -> bool {
        self.exact_order.is_some_and(|order| order <= MAX_EXACT_ORDER) && self.is_loud()
    }

    /// Whether the zone holds one exponential, in phase as well as in level, but for the noise or one part in 3000.
    fn is_pure(&self) -> bool {
        let left = energy(&without(&self.own, [self.envelope.term]));
        let tolerance = (EXACT_NOISE_RATIO * self.noise * self.own.len() as f64).max(energy(&self.own) / 3e3);
        self.exact_order.is_some() && self.is_loud() && left < tolerance
    }

    fn is_loud(&self) -> bool {
        self.envelope.term.first.norm_sqr() > MIN_EXACT_SIGNAL_TO_NOISE * self.noise
    }

    /// Two or more modes, if the frames show them beyond doubt.
    fn split(&self) -> Option<Vec<Envelope>> {
        /// Each mode holds this many times the energy that they leave together: 13 dB, or 25 dB to split a clean decay.
        const MIN_MARGIN: f64 = 20.0;
        const MIN_MARGIN_IF_CLEAN: f64 = 300.0;
        /// Any uneven decay resembles modes too close to beat, so they need a further 15 dB.
        const OVERLAP_MARGIN: f64 = 30.0;
        /// Without an exact fit, only a doublet counts: the same shape twice, so its decay rates are alike.
        const MAX_DOUBLET_RATE_RATIO: f64 = 2.5;
        /// Terms that hold this many times the energy of their sum only cancel each other.
        const MAX_CANCELLATION: f64 = 5.0;
        /// Hum is steady over the frames, within its error. Nothing real grows.
        const MAX_GROWTH: f64 = 1.2;

        let (count, whole) = (self.own.len(), energy(&self.own));
        let (exact, clean) = (self.is_exact(), self.envelope.scatter < CLEAN_SCATTER);
        let mut terms = self.terms.clone();
        terms.sort_by(|a, b| b.energy(count).total_cmp(&a.energy(count)));
        // The factor on the margin that two terms need in order to count as two modes.
        let doubt = |a: &Term, b: &Term| {
            let (a, b) = (a.ratio.ln(), b.ratio.ln());
            let (gap, slow, fast) = ((a.im - b.im).abs(), a.re.abs().min(b.re.abs()), a.re.abs().max(b.re.abs()));
            match gap {
                _ if gap > fast && (exact || fast < MAX_DOUBLET_RATE_RATIO * slow) => 1.0,
                _ if gap > 0.5 * slow && exact => OVERLAP_MARGIN,
                // One mode with a double decay.
                _ => f64::INFINITY,
            }
        };
        let most = if exact {
            terms.len()
        } else if clean {
            0
        } else {
            terms.len().min(2)
        };
        (2..=most).rev().map(|order| &terms[..order]).find_map(|terms| {
            let left = energy(&without(&self.own, terms.iter().copied()));
            let least = left * if clean { MIN_MARGIN_IF_CLEAN } else { MIN_MARGIN };
            let stands_out = |(index, a): (usize, &Term)| {
                let doubt = terms[..index].iter().map(|b| doubt(a, b)).fold(1.0, f64::max);
                a.energy(count) > doubt * least && a.ratio.norm().powi(count as i32) < MAX_GROWTH
            };
            let sound = terms.iter().enumerate().all(stands_out)
                && terms.iter().map(|term| term.energy(count)).sum::<f64>() < MAX_CANCELLATION * whole;
            let part = |&term: &Term| Envelope {
                term,
                scatter: (left / term.energy(count)).sqrt(),
                frames: count,
                complete: false,
            };
            sound.then(|| terms.iter().map(part).collect())
        })
    }
}
