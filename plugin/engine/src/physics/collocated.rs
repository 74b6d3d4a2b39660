//! The modes of a string under matched pairs of a sensor and an actuator (Berdahl, Smith and Niemeyer 2012, III F, IV A).
//!
//! A further pair `b` pushes with `-Z(s) velocity`, where `Z = mass s + damper + spring / s`, and has no delay. The
//! mobility between two pairs is `G_ab = sum_k shape_ak shape_bk / (s - p_k) + conjugates`. Closing the loop at `b`
//! keeps that form, with the roots `q` of `1 + Z G_bb` as its poles, and the shapes
//!
//! ```text
//! shape_a = G_ab(q) / sqrt(-(1/Z + G_bb)'(q))
//! ```
//!
//! So the loops are closed one after another, and the string stays a set of modes that any controller can be given.

use std::f64::consts::TAU;

use arrayvec::ArrayVec;
use num_complex::Complex64;

use super::transducer::{matched_coupling, off_the_node};
use crate::model::MAX_MODES;
use crate::settings::{FURTHER_PAIR_COUNT, FurtherPair, StringSettings};

/// A damper of `8 modal_mass pitch` matches the string's impedance, and turns a mode into a creep, which no resonator
/// can play. This is the share of it that the further dampers may come to together.
const HARDEST_DAMPERS: f64 = 0.75;
/// Aberth's method converges cubically, so a root is exact once a step is this share of its shift.
const SETTLED: f64 = 1e-4;
/// A light part takes two passes, and one that pins the string about ten.
const MOST_PASSES: usize = 24;

/// One mode of the string at its own pitch, with the further pairs at work.
#[derive(Clone, Copy, Debug)]
pub struct StringMode {
    /// In rad/s.
    pub pole: Complex64,
    /// To the first pair. It is real, but for the turn that a further damper gives it.
    pub coupling: Complex64,
}

#[derive(Clone, Copy)]
struct Term {
    pole: Complex64,
    /// At the first pair, and then at the further ones.
    shapes: [Complex64; 1 + FURTHER_PAIR_COUNT],
}

/// By rising frequency.
pub fn string_modes(string: &StringSettings) -> ArrayVec<StringMode, MAX_MODES> {
    let free = |number: usize| {
        let coupling = |position| off_the_node(matched_coupling(number, position, string.transducer_width), 1.0);
        let position =
            |pair: usize| pair.checked_sub(1).map_or(string.transducer_position, |p| string.pairs[p].position);
        (free_pole(string, number as f64), std::array::from_fn(|pair| coupling(position(pair))))
    };
    let free: ArrayVec<(_, [f64; 1 + FURTHER_PAIR_COUNT]), MAX_MODES> =
        (1..=string.partials.min(MAX_MODES)).map(free).collect();
    if !string.has_further_pairs() {
        return free.iter().map(|&(pole, couplings)| StringMode { pole, coupling: couplings[0].into() }).collect();
    }

    let unit_shape = |pole: Complex64| (pole / Complex64::new(0.0, 2.0 * pole.im * string.modal_mass_kg)).sqrt();
    let mut terms: ArrayVec<Term, MAX_MODES> = free
        .iter()
        .map(|&(pole, couplings)| Term { pole, shapes: couplings.map(|coupling| coupling * unit_shape(pole)) })
        .collect();
    let hardest = HARDEST_DAMPERS * 8.0 * string.modal_mass_kg * string.pitch_hz / FURTHER_PAIR_COUNT as f64;
    for (index, pair) in string.pairs.iter().enumerate().filter(|(_, pair)| pair.is_on()) {
        terms = closed(&terms, 1 + index, FurtherPair { damper_ns_per_m: pair.damper_ns_per_m.min(hardest), ..*pair });
    }
    terms.sort_unstable_by(|a, b| a.pole.im.total_cmp(&b.pole.im));
    let mode = |(term, (_, free)): (&Term, &(_, [f64; 1 + FURTHER_PAIR_COUNT]))| {
        let (size, turn) = (term.shapes[0] / unit_shape(term.pole)).to_polar();
        // A shape's sign is free. That of the free partial keeps a ringing string from jumping.
        let size = off_the_node(size, 1.0).copysign(turn.cos() * free[0]);
        StringMode { pole: term.pole, coupling: Complex64::from_polar(size, turn) }
    };
    terms.iter().zip(&free).map(mode).collect()
}

fn free_pole(string: &StringSettings, number: f64) -> Complex64 {
    let stretch = ((1.0 + string.inharmonicity * number * number) / (1.0 + string.inharmonicity)).sqrt();
    let rate = (1.0 + string.damping_rise * (number * number - 1.0)) / string.decay_s;
    Complex64::new(-rate, TAU * string.pitch_hz * number * stretch)
}

/// `Z` and its slope.
fn impedance(pair: FurtherPair, s: Complex64) -> (Complex64, Complex64) {
    let spring = pair.spring_n_per_m / s;
    (pair.mass_kg * s + pair.damper_ns_per_m + spring, pair.mass_kg - spring / s)
}

/// `1 / (s - p)` for a pole and its conjugate, at `s = near + shift`. A faint part moves a pole by less than its last
/// digit, so the shift is added last.
fn inverse_distances(near: Complex64, shift: Complex64, pole: Complex64) -> [Complex64; 2] {
    [(near - pole + shift).inv(), (near - pole.conj() + shift).inv()]
}

/// The modes with the loop closed at the pair whose shapes have the index `at`.
fn closed(terms: &[Term], at: usize, pair: FurtherPair) -> ArrayVec<Term, MAX_MODES> {
    let moved = |(old, shift): (&Term, Complex64)| {
        let (mut mobilities, mut slope) = ([Complex64::ZERO; 1 + FURTHER_PAIR_COUNT], Complex64::ZERO);
        for Term { pole, shapes } in terms {
            let [upper, lower] = inverse_distances(old.pole, shift, *pole);
            let [upper, lower] = [upper * shapes[at], lower * shapes[at].conj()];
            mobilities.iter_mut().zip(shapes).for_each(|(sum, shape)| *sum += shape * upper + shape.conj() * lower);
            slope -= upper * upper + lower * lower;
        }
        let pole = old.pole + shift;
        let (impedance, impedance_slope) = impedance(pair, pole);
        let scale = (impedance_slope / (impedance * impedance) - slope).sqrt().inv();
        let new = Term { pole, shapes: mobilities.map(|mobility| mobility * scale) };
        // A partial that dies within its own period may have no root left that rings.
        let rings = pole.re < 0.0 && pole.im > 0.0 && new.shapes.iter().all(|shape| shape.is_finite());
        if rings { new } else { *old }
    };
    terms.iter().zip(shifts(terms, at, pair)).map(moved).collect()
}

/// How far each pole moves, by Aberth's method from the first-order estimate. It is not a number where none is found.
fn shifts(terms: &[Term], at: usize, pair: FurtherPair) -> ArrayVec<Complex64, MAX_MODES> {
    // No partial is nearer to the next than the first is to zero, so no two estimates cross.
    let furthest = terms.first().map_or(0.0, |first| 0.3 * first.pole.im);
    let estimate = |term: &Term| {
        let shift = -impedance(pair, term.pole).0 * term.shapes[at] * term.shapes[at];
        shift * (furthest / shift.norm()).min(1.0)
    };
    let mut shifts: ArrayVec<Complex64, MAX_MODES> = terms.iter().map(estimate).collect();
    let mut unsettled: ArrayVec<usize, MAX_MODES> = (0..terms.len()).collect();
    for _ in 0..MOST_PASSES {
        unsettled.retain(|&mut index| {
            let (near, shift) = (terms[index].pole, shifts[index]);
            let [mut mobility, mut slope, mut crowding] = [Complex64::ZERO; 3];
            for (other, Term { pole, shapes }) in terms.iter().enumerate() {
                let (residue, [upper, lower]) = (shapes[at] * shapes[at], inverse_distances(near, shift, *pole));
                mobility += residue * upper + residue.conj() * lower;
                slope -= residue * upper * upper + residue.conj() * lower * lower;
                let [root, mirrored] = inverse_distances(near, shift, pole + shifts[other]);
                crowding += upper + lower - mirrored - if other == index { Complex64::ZERO } else { root };
            }
            let (impedance, impedance_slope) = impedance(pair, near + shift);
            let value = 1.0 + impedance * mobility;
            let step = value / (impedance_slope * mobility + impedance * slope + value * crowding);
            if step.is_finite() {
                shifts[index] -= step;
            }
            step.norm() > SETTLED * shifts[index].norm()
        });
    }
    unsettled.iter().for_each(|&index| shifts[index].re = f64::NAN);
    // A root may have been found as its conjugate.
    let upper = |(term, shift): (&Term, Complex64)| match term.pole + shift {
        root if root.im < 0.0 => root.conj() - term.pole,
        _ => shift,
    };
    terms.iter().zip(shifts).map(upper).collect()
}
