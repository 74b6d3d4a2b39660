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

/// The benchmark prints these frequencies when given the argument `shapes`.
#[test]
fn thin_thick_wide_and_deeply_cut_bars_match_calculix() {
    const SPRUCE: &str = "11e9,0.86e9,0.47e9,0.37,0.47,0.43,0.70e9,0.67e9,0.033e9,400";
    #[rustfmt::skip]
    let cases = [
        ([400.0, 30.0, 2.0], None, "aluminium",
            [65.445, 180.57, 354.45, 509.86, 586.86, 878.23, 962.09, 1024.3]),
        ([120.0, 40.0, 35.0], None, "rosewood",
            [4596.7, 7107.1, 7230.9, 9342.5, 11011.0, 12268.0, 12302.0, 12588.0]),
        ([200.0, 120.0, 6.0], None, "rosewood",
            [297.73, 614.41, 693.32, 855.17, 901.94, 1496.0, 1681.4, 1857.7]),
        ([200.0, 10.0, 36.0], Some([100.0, 15.0, 2.0]), "steel",
            [1170.8, 1819.1, 2800.2, 3346.3, 6794.4, 6996.2, 9858.3, 10795.0]),
        ([450.0, 60.0, 24.0], Some([280.0, 3.0, 2.0]), "rosewood",
            [61.988, 137.99, 383.28, 715.54, 1261.2, 1427.0, 1696.4, 1958.5]),
        ([300.0, 40.0, 20.0], Some([150.0, 5.0, 8.0]), "rosewood",
            [195.95, 330.47, 739.63, 1279.0, 1934.5, 2029.1, 2734.4, 3819.4]),
        ([300.0, 40.0, 20.0], Some([160.0, 8.0, 1.0]), "aluminium",
            [576.11, 1927.0, 2152.6, 2383.8, 4756.5, 5280.7, 7253.6, 7798.7]),
        ([200.0, 38.0, 20.0], Some([90.0, 9.0, 2.5]), SPRUCE,
            [1122.1, 1359.5, 3169.0, 3824.8, 4560.8, 5799.8, 6147.1, 6566.0]),
    ];
    for (size, cut, material, frequencies_hz) in cases {
        let solved = solve(&geometry(size, cut), &material.parse().unwrap(), 4);
        for (mode, frequency_hz) in solved.modes.iter().zip(frequencies_hz) {
            assert_near(&format!("{size:?}"), mode.frequency_hz, frequency_hz, 0.003);
        }
    }
}
