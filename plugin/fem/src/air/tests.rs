//! The air against closed forms, and against mode-matching solutions of tubes and a box.

use std::f64::consts::PI;

use super::mesh::side;
use super::surface::Face;
use super::*;
use crate::numerics::element::triples;
use crate::numerics::norm;
use crate::quietly;

const EVEN: Symmetry = Symmetry::ALL[0];
const WAVE_SIZES: [f64; 4] = [0.1, 0.5, 1.0, 2.0];

fn assert_near(what: &str, found: f64, wanted: f64, tolerance: f64) {
    println!("{what}: {found:.5} for {wanted:.5}");
    assert!((found / wanted - 1.0).abs() <= tolerance, "{what}: {found} is not {wanted}");
}

fn s_for(wave_size: f64, radius_m: f64) -> Complex64 {
    Complex64::new(0.0, wave_size * SOUND_SPEED_M_S / radius_m)
}

/// A sphere of 0.1 m that pulsates (source 0) and oscillates along z (source 1).
fn sphere() -> Air {
    const CELLS: [usize; 3] = [3, 3, 6];
    let mut mesh = Mesh::empty(Envelope { centre_z_m: 0.0, radius_m: 0.2, is_baffled: false });
    let outward = [(0, true), (1, true), (2, true), (2, false)];
    let is_outer =
        |cell: [usize; 3], (axis, is_upper): (usize, bool)| cell[axis] == if is_upper { CELLS[axis] - 1 } else { 0 };
    let sides: Vec<_> = triples(CELLS)
        .flat_map(|cell| {
            outward.into_iter().filter(move |&way| is_outer(cell, way)).map(move |way| side(cell, way.0, way.1))
        })
        .collect();
    let on_sphere = |[i, j, k]: [usize; 3]| {
        let on_cube = [i as f64, j as f64, k as f64 - 6.0];
        on_cube.map(|coordinate| 0.1 * coordinate / norm(on_cube))
    };
    mesh.wrap(&sides, on_sphere, 4);
    let inner = |element: &[usize; 27]| Face { nodes: std::array::from_fn(|n| element[n]), in_air: element[13] };
    let surface = samples(&mesh.elements.iter().step_by(4).map(inner).collect::<Vec<_>>(), &mesh.positions);
    let nodes = mesh.positions.len();
    let sources = vec![load(&surface, nodes, |_| 1.0), load(&surface, nodes, |at| at.normal[2])];
    Air::on_mesh(&mesh, EVEN, sources, 1100.0, None, &mut quietly).unwrap()
}

#[test]
fn a_sphere_has_the_impedance_and_the_field_of_theory() {
    let (air, area_m2) = (sphere(), 4.0 * PI * 0.01);
    for wave_size in WAVE_SIZES {
        let (s, x) = (s_for(wave_size, 0.1), Complex64::new(0.0, wave_size));
        let response = air.response(s, Some([0.6, 0.0, 0.8]));
        let wanted = [x / (1.0 + x), x * (1.0 + x) / (2.0 + 2.0 * x + x * x) / 3.0];
        for (source, wanted) in wanted.into_iter().enumerate() {
            let found = s * response.added_mass[(source, source)] / (DENSITY_KG_M3 * SOUND_SPEED_M_S * area_m2);
            assert_near("resistance", found.re, wanted.re, 0.005);
            assert_near("reactance", found.im, wanted.im, 0.005);
        }
        // From the surface to the envelope is one radius, and the listener is ten radii from the centre.
        let pressure = DENSITY_KG_M3 * SOUND_SPEED_M_S * wanted[0] * (-x).exp() / 10.0;
        assert!((response.pressure[0] / pressure - 1.0).norm() < 0.005);
    }
}

#[test]
fn a_baffled_piston_has_rayleighs_impedance() {
    let flat = Resonator { cavity: Cavity::Tube { radius_m: 0.05 }, depth_m: 0.0, gap_m: 0.0, is_baffled: true };
    let mesh = Mesh::new(&Layout::new(None, Some(flat)), 2200.0, 1.6).unwrap();
    let is_piston = |node: &usize| mesh.positions[*node][2].abs() < 1e-9 && norm(mesh.positions[*node]) < 0.050_001;
    let bottom = |element: &[usize; 27]| Face { nodes: std::array::from_fn(|n| element[3 * n]), in_air: element[13] };
    let faces: Vec<_> = mesh.elements.iter().map(bottom).filter(|face| face.nodes.iter().all(is_piston)).collect();
    let source = load(&samples(&faces, &mesh.positions), mesh.positions.len(), |_| 1.0);
    let air = Air::on_mesh(&mesh, EVEN, vec![source], 2200.0, None, &mut quietly).unwrap();
    let wanted = [(0.004992, 0.08466), (0.1199, 0.3969), (0.4233, 0.6468), (1.0330, 0.5349)];
    for (wave_size, (resistance, reactance)) in WAVE_SIZES.into_iter().zip(wanted) {
        let s = s_for(wave_size, 0.05);
        let found = s * air.response(s, None).added_mass[(0, 0)] / (DENSITY_KG_M3 * SOUND_SPEED_M_S * PI * 0.0025);
        assert_near("resistance", found.re, resistance, 0.02);
        assert_near("reactance", found.im, reactance, 0.02);
    }
}

fn alone(resonator: Resonator, band_hz: f64) -> Air {
    Air::new(&Layout::new(None, Some(resonator)), EVEN, &[], band_hz, 1.0, &mut quietly).unwrap()
}

/// The frequency and the Q of the resonance near `near_hz`.
fn ring(air: &mut Air, near_hz: f64, is_lossy: bool) -> (f64, f64) {
    air.match_walls(is_lossy.then_some(near_hz));
    let pole = air.resonance(near_hz).unwrap();
    (pole.im / TAU, -pole.im / (2.0 * pole.re))
}

#[test]
fn a_tube_rings_as_levine_schwinger_zwikker_and_kosten_have_it() {
    let free = [(349.20, 195.3), (347.74, 74.5), (1049.0, 69.9), (1046.4, 52.4)];
    let flanged = [(343.45, 100.6), (342.03, 55.3), (1033.9, 36.5), (1031.3, 31.2)];
    for (is_baffled, table) in [(false, free), (true, flanged)] {
        let tube = Resonator { cavity: Cavity::Tube { radius_m: 0.02 }, depth_m: 0.2335, gap_m: 0.0, is_baffled };
        let mut air = alone(tube, 1300.0);
        for (row, (frequency_hz, q)) in table.into_iter().enumerate() {
            let found = ring(&mut air, [345.0, 1040.0][row / 2], row % 2 == 1);
            assert_near("frequency", found.0, frequency_hz, 0.003);
            assert_near("Q", found.1, q, 0.03);
        }
    }
}

fn baffled_box(size_m: [f64; 2], opening_m: [f64; 2], depth_m: f64) -> Resonator {
    Resonator { cavity: Cavity::Box { size_m, opening_m, neck_m: 0.006 }, depth_m, gap_m: 0.0, is_baffled: true }
}

#[test]
fn a_box_rings_as_an_aperture_solution_has_it() {
    let found = ring(&mut alone(baffled_box([0.12, 0.08], [0.04, 0.04], 0.1), 500.0), 350.0, false);
    assert_near("frequency", found.0, 359.1, 0.005);
    assert_near("Q", found.1, 23.0, 0.03);
}

#[test]
fn shallower_boxes_ring_higher_and_shorter_and_wall_loss_lowers_both_as_in_the_papers_table() {
    let mut before = (0.0, f64::MAX);
    for (depth_m, frequency_hz, q) in [(0.166, 327.0, 20.0), (0.072, 557.0, 9.1), (0.024, 1015.0, 4.3)] {
        let resonator = baffled_box([0.1, 0.09], [0.1, 0.03], depth_m);
        let mut air = alone(resonator, 1.3 * frequency_hz);
        let [lossless, lossy] = [false, true].map(|is_lossy| ring(&mut air, resonator.guessed_hz(), is_lossy));
        assert_near("frequency", lossless.0, frequency_hz, 0.01);
        assert_near("Q", lossless.1, q, 0.05);
        assert_near("lossy frequency", lossy.0, 0.996 * lossless.0, 0.003);
        assert!(lossy.1 < lossless.1 && lossy.1 > 0.82 * lossless.1, "{lossy:?} {lossless:?}");
        assert!(lossless.0 > before.0 && lossless.1 < before.1);
        before = lossless;
    }
}

#[test]
fn every_infinite_element_is_passive_and_has_only_decaying_poles() {
    let envelope = Envelope { centre_z_m: 0.0, radius_m: 0.25, is_baffled: true };
    for symmetry in [EVEN, Symmetry::ALL[1]] {
        for law in Harmonic::all(&envelope, symmetry, 5000.0).iter().map(|harmonic| harmonic.law(0.25)) {
            // The poles are the negated reciprocals of these.
            let times_s = law.stiffness.partial_piv_lu().solve(&law.damping).eigenvalues().unwrap();
            assert!(times_s.iter().all(|time_s| time_s.re > 0.0), "{times_s:?}");
            for frequency_hz in [30.0, 300.0, 3000.0, 30_000.0] {
                let admittance = law.response(Complex64::new(0.0, TAU * frequency_hz))[0].inv();
                assert!(admittance.im > -1e-10 * admittance.norm());
            }
        }
    }
}
