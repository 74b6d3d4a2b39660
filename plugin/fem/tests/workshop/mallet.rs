//! Strokes on the free, lossless F4 bar, against a separate integration of CalculiX's modes.

use antinode_engine::instruments::xylophone::{Head, Stroke};
use antinode_fem::{Coupled, Design, Detail, Material, Note, Strike, quietly};
use num_complex::Complex64;

use crate::support::assert_near;

const STROKES: [(Head, f64); 4] = [(Head::HARD, 1.0), (Head::HARD, 4.0), (Head::SOFT, 1.0), (Head::SOFT, 4.0)];
/// Contact time in microseconds and peak force: at the centre with three modes, and at 30 mm.
const AT_CENTRE: [(f64, f64); 4] = [(357.8, 124.9), (314.2, 633.1), (2792.0, 38.4), (1439.0, 199.1)];
const AT_30_MM: [(f64, f64); 4] = [(309.0, 143.6), (227.2, 752.7), (2064.0, 40.5), (1426.0, 206.2)];

fn free_bar(highest_hz: f64) -> Coupled {
    let material = Material { loss_factor: 1e-6, retardation_s: 0.0, ..Material::ROSEWOOD };
    let detail = Detail { highest_hz, in_vacuum: true, ..Detail::default() };
    Coupled::new(&Design { material, ..Design::default() }, &detail, &mut quietly).unwrap()
}

fn struck(bar: &Coupled, (head, speed_m_s): (Head, f64), x_m: f64) -> Note {
    let strike = Strike { head, speed_m_s, place_m: [x_m, 0.0], cords_hz: 0.0, duration_s: 0.004, listeners_m: vec![] };
    bar.strike(&strike, &mut quietly).unwrap()
}

fn peak(force_n: &[f64]) -> f64 {
    force_n.iter().copied().fold(0.0, f64::max)
}

fn assert_contact(note: &Note, (time_us, force_n): (f64, f64)) {
    assert_near("contact time", note.contacts_s()[0].1 * 1e6, time_us, 0.02);
    assert_near("peak force", peak(&note.force_n), force_n, 0.02);
    assert!(note.energy_error() < 1e-9);
}

#[test]
fn a_head_on_a_rigid_surface_follows_hertzs_closed_form() {
    const STEP_S: f64 = 2e-7;
    for (head, speed_m_s) in STROKES {
        let (mut before, mut now, mut forces_n) = (-speed_m_s * STEP_S, 0.0, Vec::new());
        while before <= 0.0 && forces_n.is_empty() || now > 0.0 {
            let compliance = STEP_S * STEP_S / head.mass_kg;
            forces_n.push(head.step_force_n(before, 2.0 * now - before, compliance));
            (before, now) = (now, 2.0 * now - before - compliance * forces_n[forces_n.len() - 1]);
        }
        let time_s = 3.2181 * (head.mass_kg / head.stiffness).powf(0.4) * speed_m_s.powf(-0.2);
        assert_near("contact time", forces_n.len() as f64 * STEP_S, time_s, 0.005);
        let force_n = 1.1433 * head.stiffness.powf(0.4) * head.mass_kg.powf(0.6) * speed_m_s.powf(1.2);
        assert_near("peak force", peak(&forces_n), force_n, 0.005);
    }
}

#[test]
fn strokes_on_three_modes_have_the_tabled_contact_rebound_and_energy() {
    let bar = free_bar(4000.0);
    let outcomes = [(0.236, 0.651, 0.081), (0.596, 0.566, 0.229), (0.355, 0.492, 0.0), (0.936, 0.628, 0.0)];
    for (row, (rebound_m_s, first, third)) in outcomes.into_iter().enumerate() {
        let note = struck(&bar, STROKES[row], 0.0);
        assert_contact(&note, AT_CENTRE[row]);
        assert_contact(&struck(&bar, STROKES[row], 0.03), AT_30_MM[row]);
        assert_near("rebound", note.rebound_m_s.abs(), rebound_m_s, 0.02);
        let shares: Vec<f64> = note.mode_energy_j.iter().map(|energy_j| energy_j / note.energy[0].total()).collect();
        assert_near("the fundamental's share", shares[0], first, 0.02);
        assert!((shares[2] - third).abs() < 0.02 * third + 0.001, "{shares:?}");
    }
    let again = struck(&bar, STROKES[3], 0.0).contacts_s()[1];
    assert_near("the second contact's start", again.0, 2013e-6, 0.02);
    assert_near("its end", again.1, 2732e-6, 0.02);
}

#[test]
fn strokes_on_the_modes_up_to_19_khz_have_the_tabled_contact() {
    let bar = free_bar(19_000.0);
    for (stroke, contact) in STROKES.into_iter().zip([(371.0, 117.7), (319.0, 543.0), (2791.0, 38.2), (1452.0, 197.8)])
    {
        assert_contact(&struck(&bar, stroke, 0.0), contact);
    }
}

#[test]
fn the_real_time_stroke_has_the_tabled_contact_too() {
    const SAMPLE_S: f64 = 1.0 / 192_000.0;
    let bar = free_bar(4000.0).reduce([0.0, 0.0, 1.0]).unwrap();
    let resonances = bar.resonances(0.0);
    for (position, table) in [(0.5, AT_CENTRE), (0.5 + 30.0 / 284.0, AT_30_MM)] {
        for ((head, speed_m_s), (time_us, force_n)) in STROKES.into_iter().zip(table) {
            let mut stroke = Stroke::new(&bar, &resonances, head, speed_m_s, position, SAMPLE_S);
            let mut displacements = [Complex64::ZERO; 3];
            let forces_n: Vec<f64> =
                (0..700).map(|_| stroke.advance(&mut displacements)).take_while(|&n| n > 0.0).collect();
            // The scheme's force begins a step before the contact, and ends about half a step after it.
            assert_near("contact time", (forces_n.len() as f64 - 1.5) * SAMPLE_S * 1e6, time_us, 0.02);
            assert_near("peak force", peak(&forces_n), force_n, 0.02);
        }
    }
}
