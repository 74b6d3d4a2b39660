//! Frequencies from CalculiX with 20-node bricks, refined until they stood still.

use antinode_fem::{BarModes, Geometry, Material, Request, bar_modes, quietly};

use crate::support::{assert_near, geometry};

fn solve(geometry: &Geometry, material: &Material, order: usize) -> BarModes {
    bar_modes(geometry, material, &Request { order, ..Request::default() }, &mut quietly).unwrap()
}

/// `kinds` has V, T, L or X (longitudinal) for each frequency.
fn assert_modes(solved: &BarModes, kinds: &str, frequencies_hz: [f64; 8], tolerance: f64) {
    let letter = |name| if name == "longitudinal" { "X".into() } else { str::to_uppercase(name)[..1].to_owned() };
    assert_eq!(solved.modes[..8].iter().map(|mode| letter(mode.kind.name())).collect::<String>(), kinds);
    for (mode, frequency_hz) in solved.modes.iter().zip(frequencies_hz) {
        assert_near(mode.kind.name(), mode.frequency_hz, frequency_hz, tolerance);
    }
    assert_eq!(solved.rigid.iter().filter(|mode| mode.frequency_hz < 1.0).count(), 6);
}

#[test]
fn uniform_and_undercut_bars_match_calculix_with_quadratic_and_quartic_elements() {
    for order in [2, 4] {
        let a = solve(&geometry([300.0, 30.0, 10.0], None), &Material::ALUMINIUM, order);
        assert_modes(&a, "VVLTVLVT", [579.45, 1587.2, 1685.5, 2929.2, 3082.9, 4387.4, 5034.9, 5881.8], 0.002);
        let b = solve(&geometry([284.0, 36.0, 18.0], None), &Material::ROSEWOOD, order);
        assert_modes(&b, "VTLVTLVT", [990.79, 1550.3, 1766.5, 2536.1, 3161.8, 3806.0, 4525.0, 4884.4], 0.002);
        let c = solve(&Geometry::F4, &Material::ROSEWOOD, order);
        assert_modes(&c, "VTVLTLVT", [348.80, 648.2, 1393.8, 1438.6, 3162.5, 3206.0, 3490.3, 4288.7], 0.003);
    }
}

#[test]
fn the_undercut_bar_has_the_mass_shapes_and_nodes_of_calculix() {
    let request = Request { count: 5, centre_line_only: true, ..Request::default() };
    let solved = bar_modes(&Geometry::F4, &Material::ROSEWOOD, &request, &mut quietly).unwrap();
    assert_near("mass", solved.mass_kg, 0.14413, 1e-4);
    assert_near("volume", Geometry::F4.volume_m3(), 0.14413e-3, 1e-4);
    let shapes = [[-4.674, -3.845, 3.400, 4.307], [0.0, -4.025, 2.619, 3.755], [7.269, 1.885, 2.156, 3.431]];
    let nodes_mm = [vec![85.0], vec![0.0, 102.4], vec![38.1, 110.2]];
    for ((mode, shape), nodes_mm) in solved.partials().zip(shapes).zip(nodes_mm) {
        for (x_m, wanted) in [0.0, 0.03, 0.13, 0.142].into_iter().zip(shape) {
            assert!((mode.centre_line(x_m) - wanted).abs() <= 0.01 * f64::abs(wanted), "{}", mode.centre_line(x_m));
        }
        assert_eq!(mode.nodes_m().len(), nodes_mm.len());
        assert!(
            mode.nodes_m().iter().zip(nodes_mm).all(|(found_m, wanted_mm)| (found_m * 1e3 - wanted_mm).abs() < 0.3)
        );
        assert_eq!(mode.top_surface(5, 3)[9][2], mode.centre_line(0.142));
    }
    let longitudinal = solved.modes.iter().find(|mode| mode.kind.name() == "longitudinal").unwrap();
    assert_near("the first longitudinal mode", longitudinal.frequency_hz, 5675.0, 0.003);
}
