//! A whole bar in CalculiX, as 20-node bricks. It shares no mesh code with the workshop.

use std::collections::HashMap;
use std::error::Error;
use std::fmt::Write;
use std::process::{Command, Stdio};

use antinode_fem::{Geometry, Material};

/// The corners, then the middles of the edges, in CalculiX's order and in half elements.
#[rustfmt::skip]
const NODES: [[usize; 3]; 20] = [
    [0, 0, 0], [2, 0, 0], [2, 2, 0], [0, 2, 0], [0, 0, 2], [2, 0, 2], [2, 2, 2], [0, 2, 2], [1, 0, 0], [2, 1, 0],
    [1, 2, 0], [0, 1, 0], [1, 0, 2], [2, 1, 2], [1, 2, 2], [0, 1, 2], [0, 0, 1], [2, 0, 1], [2, 2, 1], [0, 2, 1],
];

/// How many bricks lie along the cut, along each end, across and through.
#[derive(Clone, Copy)]
pub struct Bricks(pub [usize; 4]);

fn deck(
    bar: &Geometry,
    material: &Material,
    Bricks([in_cut, per_end, across, through]): Bricks,
    element: &str,
) -> Result<String, Box<dyn Error>> {
    let (half, along) = (bar.length_m / 2.0, in_cut + 2 * per_end);
    let half_cut = bar.cut.map_or(half * in_cut as f64 / along as f64, |cut| cut.length_m / 2.0);
    let place = |[i, j, k]: [usize; 3]| {
        let from_centre = i.abs_diff(along) as f64;
        let beyond = (from_centre - in_cut as f64).max(0.0);
        let x = (from_centre - beyond) / in_cut as f64 * half_cut + beyond / (2 * per_end) as f64 * (half - half_cut);
        let (y, depth) = (j as f64 / (2 * across) as f64 - 0.5, 1.0 - k as f64 / (2 * through) as f64);
        [if i < along { -x } else { x }, y * bar.width_m, -depth * bar.thickness_at(x)]
    };
    let (mut numbers, mut nodes, mut elements) = (HashMap::new(), String::new(), String::new());
    for cell in 0..along * across * through {
        write!(elements, "{}", cell + 1)?;
        for (local, [i, j, k]) in NODES.into_iter().enumerate() {
            let at = [i + 2 * (cell / (across * through)), j + 2 * (cell / through % across), k + 2 * (cell % through)];
            let next = numbers.len() + 1;
            let number = *numbers.entry(at).or_insert(next);
            if number == next {
                let [x, y, z] = place(at);
                writeln!(nodes, "{number},{x:.12e},{y:.12e},{z:.12e}")?;
            }
            write!(elements, ",{}{number}", if local == 15 { "\n" } else { "" })?;
        }
        elements.push('\n');
    }
    let ([e1, e2, e3], [nu12, nu13, nu23], [g12, g13, g23]) = (material.young_pa, material.poisson, material.shear_pa);
    Ok(format!(
        "*NODE\n{nodes}*ELEMENT,TYPE={element},ELSET=BAR\n{elements}*MATERIAL,NAME=STOCK\n*ELASTIC,TYPE=ENGINEERING CONSTANTS\n\
         {e1:.6e},{e2:.6e},{e3:.6e},{nu12},{nu13},{nu23},{g12:.6e},{g13:.6e}\n{g23:.6e}\n*DENSITY\n{:.1}\n\
         *SOLID SECTION,ELSET=BAR,MATERIAL=STOCK\n*STEP\n*FREQUENCY\n14\n*END STEP\n",
        material.density_kg_m3
    ))
}

/// The first eight elastic modes in Hz, on one thread.
pub fn frequencies_hz(
    bar: &Geometry,
    material: &Material,
    bricks: Bricks,
    element: &str,
) -> Result<Vec<f64>, Box<dyn Error>> {
    let folder = tempfile::tempdir()?;
    std::fs::write(folder.path().join("bar.inp"), deck(bar, material, bricks, element)?)?;
    let mut ccx = Command::new("ccx");
    ccx.arg("bar").current_dir(folder.path()).env("OMP_NUM_THREADS", "1").env("OPENBLAS_NUM_THREADS", "1");
    ccx.stdout(Stdio::null()).status().map_err(|error| format!("cannot run ccx (package calculix-ccx): {error}"))?;
    let table = std::fs::read_to_string(folder.path().join("bar.dat"))?;
    let rows =
        table.lines().map(|line| line.split_whitespace().map_while(|word| word.parse().ok()).collect::<Vec<f64>>());
    // A row has the mode's number, its eigenvalue, rad/s, Hz and an imaginary part. Rigid modes are near zero.
    let found: Vec<f64> = rows.filter(|row| row.len() == 5 && row[3] > 5.0).map(|row| row[3]).take(8).collect();
    if found.len() == 8 { Ok(found) } else { Err("ccx found fewer than eight modes".into()) }
}
