//! The air in a resonator and round a bar, for one symmetry.
//!
//! The unknown is the velocity potential times the root of the density, so that the pressure is `-sqrt(rho) a'`.
//! Inside the envelope it is a set of lossless modes. Everything else meets them at a port `b`, whose signal is `b . a`:
//!
//! ```text
//! a'' + Omega^2 a = -(sum over ports of b flux)
//! ```
//!
//! A moving surface is a port whose flux is its velocity, and which feels the rate of the port's signal as a force.
//! The same `b` serves both ways, so the coupling conserves energy.

mod basis;
mod constants;
mod infinite;
mod layout;
mod mesh;
mod port;
mod resonator;
mod row;
mod surface;
#[cfg(test)]
mod tests;

use std::f64::consts::TAU;

use faer::Mat;
use faer::linalg::solvers::Solve;
use num_complex::Complex64;

use basis::Basis;
pub(crate) use constants::{DENSITY_KG_M3, SOUND_SPEED_M_S};
use infinite::Harmonic;
pub(crate) use layout::{Envelope, Layout};
pub use mesh::MAX_AIR_NODES;
use mesh::Mesh;
pub(crate) use port::Law;
pub use resonator::{Cavity, Resonator};
pub(crate) use row::Row;
use surface::{Sample, load, samples};

use crate::bar::Symmetry;
use crate::numerics::{dot, falling_eigen};
use crate::{BarMode, Error, Progress, Result};

/// How many patterns of flow along the walls, and of pressure on them, carry the walls' loss.
const WALL_PORTS: usize = 14;

pub(crate) struct Air {
    pub eigenvalues: Vec<f64>,
    /// Modes by ports: the sources, the harmonics, the viscous ports, the thermal ports.
    pub ports: Mat<f64>,
    /// The moving surfaces: the bar's modes, then the resonator's floor if it is probed.
    pub sources: usize,
    pub harmonics: Vec<Harmonic>,
    /// Of the ports after the sources. Without the walls' laws, their ports are left open.
    pub laws: Vec<Law>,
    pub envelope: Envelope,
    pub nodes: usize,
}

/// What the air does when each source in turn moves with unit velocity.
pub(crate) struct Response {
    /// Sources by sources. The force is `-s` times this; its imaginary part is the loss.
    pub added_mass: Mat<Complex64>,
    /// At the listener, without the travel time from the envelope.
    pub pressure: Vec<Complex64>,
}

impl Air {
    /// The air round a bar that moves in `modes`, all of one `symmetry`.
    pub fn new(
        layout: &Layout,
        symmetry: Symmetry,
        modes: &[&BarMode],
        band_hz: f64,
        refinement: f64,
        progress: Progress,
    ) -> Result<Self> {
        let mesh = Mesh::new(layout, band_hz, refinement)?;
        let [on_bar, on_floor] = [&mesh.on_bar, &mesh.on_floor].map(|faces| samples(faces, &mesh.positions));
        let nodes = mesh.positions.len();
        let flow = |mode: &&BarMode| load(&on_bar, nodes, |at| layout.motion(mode, at.place_m, at.normal));
        let mut sources: Vec<_> = modes.iter().map(flow).collect();
        if layout.resonator.is_some() && symmetry == Symmetry::ALL[0] {
            sources.push(load(&on_floor, nodes, |_| 1.0));
        }
        let walls_hz = layout.resonator.map(|resonator| resonator.guessed_hz());
        Self::on_mesh(&mesh, symmetry, sources, band_hz, walls_hz, progress)
    }

    /// `loads` are the sources' volume flows into each node.
    fn on_mesh(
        mesh: &Mesh,
        symmetry: Symmetry,
        mut loads: Vec<Vec<f64>>,
        band_hz: f64,
        walls_hz: Option<f64>,
        progress: Progress,
    ) -> Result<Self> {
        let (envelope, nodes, sources) = (mesh.envelope, mesh.positions.len(), loads.len());
        loads.iter_mut().flatten().for_each(|flow| *flow *= DENSITY_KG_M3.sqrt());
        let harmonics = Harmonic::all(&envelope, symmetry, band_hz);
        let on_envelope = samples(&mesh.on_envelope, &mesh.positions);
        let scale = envelope.radius_m.powf(-1.5);
        loads.extend(
            harmonics.iter().map(|y| load(&on_envelope, nodes, |at| scale * y.at(envelope.offset_m(at.place_m)))),
        );
        let mut wall_nodes: Vec<usize> = mesh.on_walls.iter().flat_map(|face| face.nodes).collect();
        wall_nodes.sort_unstable();
        wall_nodes.dedup();

        let basis = Basis::new(mesh, symmetry, &loads, &wall_nodes, band_hz, progress)?;
        let mut ports = basis.loads.clone();
        if let Some(walls_hz) = walls_hz {
            let on_walls = samples(&mesh.on_walls, &mesh.positions);
            let viscous = wall_ports(&basis, &on_walls, &wall_nodes, walls_hz, |at, a, b| {
                mesh.rim.map_or(1.0, |rim| rim.share_of_shear(at.place_m[2])) * dot(&at.gradients[a], &at.gradients[b])
            })?;
            let thermal = wall_ports(&basis, &on_walls, &wall_nodes, walls_hz, |at, a, b| at.values[a] * at.values[b])?;
            ports = faer::concat![[ports, viscous, thermal]];
        }
        let laws = harmonics.iter().map(|harmonic| harmonic.law(envelope.radius_m)).collect();
        let mut air = Self { eigenvalues: basis.eigenvalues, ports, sources, harmonics, laws, envelope, nodes };
        air.match_walls(walls_hz);
        Ok(air)
    }

    /// Makes the walls' loss exact at this frequency, or takes it away.
    pub fn match_walls(&mut self, frequency_hz: Option<f64>) {
        self.laws.truncate(self.harmonics.len());
        if self.ports.ncols() > self.sources + self.harmonics.len() {
            let layers = frequency_hz.map(Law::of_walls).into_iter().flatten();
            self.laws.extend(layers.flat_map(|law| std::iter::repeat_n(law, WALL_PORTS)));
        }
    }

    /// For each harmonic, the pressure at `listener_m` over the rate of each of its unknowns.
    pub fn ears(&self, listener_m: [f64; 3]) -> Vec<Vec<f64>> {
        let (offset_m, radius_m) = (self.envelope.offset_m(listener_m), self.envelope.radius_m);
        let scale = -(DENSITY_KG_M3 / radius_m).sqrt();
        self.harmonics.iter().map(|y| y.field(offset_m, radius_m).iter().map(|value| scale * value).collect()).collect()
    }

    /// The ports in use, and their signals over their fluxes, negated, when mode i yields by `yielding(eigenvalue)`.
    pub fn compliance(&self, yielding: impl Fn(f64) -> f64) -> Mat<f64> {
        let ports = self.ports.subcols(0, self.sources + self.laws.len());
        let yields: Vec<f64> = self.eigenvalues.iter().map(|&eigenvalue| yielding(eigenvalue)).collect();
        ports.transpose() * Mat::from_fn(ports.nrows(), ports.ncols(), |mode, port| yields[mode] * ports[(mode, port)])
    }

    /// At `s` in rad/s. Without a listener the pressures are zero.
    pub fn response(&self, s: Complex64, listener_m: Option<[f64; 3]>) -> Response {
        let (sources, closed) = (self.sources, self.laws.len());
        let real = self.compliance(|eigenvalue| (s * s + eigenvalue).inv().re);
        let imaginary = self.compliance(|eigenvalue| (s * s + eigenvalue).inv().im);
        let mut all =
            Mat::from_fn(sources + closed, sources + closed, |i, j| Complex64::new(real[(i, j)], imaginary[(i, j)]));
        let unknowns: Vec<_> = self.laws.iter().map(|law| law.response(s)).collect();
        unknowns.iter().enumerate().for_each(|(law, unknowns)| all[(sources + law, sources + law)] += unknowns[0]);
        let (own, outward, inward, among) = all.split_at(sources, sources);
        let fluxes = -among.partial_piv_lu().solve(inward);

        let ears = listener_m.map_or(Vec::new(), |listener_m| self.ears(listener_m));
        let heard =
            |(ear, unknowns): (&Vec<f64>, &Vec<Complex64>)| ear.iter().zip(unknowns).map(|(e, x)| s * e * x).sum();
        let per_flux: Vec<Complex64> = ears.iter().zip(&unknowns).map(heard).collect();
        let pressure =
            |source: usize| per_flux.iter().zip(fluxes.col(source).iter()).map(|(heard, flux)| heard * flux).sum();
        Response { added_mass: own + outward * &fluxes, pressure: (0..sources).map(pressure).collect() }
    }

    /// The resonator's pole near `frequency_hz`, in rad/s, with the bar held still.
    /// Each step fits `a + r / (s - pole)` to the last three answers to the floor's motion.
    pub fn resonance(&self, frequency_hz: f64) -> Result<Complex64> {
        let floor = self.sources - 1;
        let probe = |s: Complex64| (s, self.response(s, None).added_mass[(floor, floor)]);
        let mut points = [0.94, 1.06, 1.0].map(|ratio| probe(Complex64::new(0.0, TAU * frequency_hz * ratio)));
        for _ in 0..30 {
            let [(s1, a1), (s2, a2), (s3, a3)] = points;
            let ratio = (a1 - a2) * (s2 - s3) / ((a2 - a3) * (s1 - s2));
            let pole = (s3 - ratio * s1) / (1.0 - ratio);
            if (pole - s3).norm() < 1e-7 * pole.norm() && (0.4..2.0).contains(&(pole.im / TAU / frequency_hz)) {
                return Ok(pole);
            }
            points = [points[1], points[2], probe(pole)];
        }
        Err(Error::Refused(format!(
            "the resonator has no resonance near {frequency_hz:.0} Hz: its mouth is too wide for its depth"
        )))
    }
}

/// The strongest parts of the wall integral of `product`, as ports. Modes far above `walls_hz` count for less.
fn wall_ports(
    basis: &Basis,
    on_walls: &[Sample],
    wall_nodes: &[usize],
    walls_hz: f64,
    product: impl Fn(&Sample, usize, usize) -> f64,
) -> Result<Mat<f64>> {
    let mut integral = Mat::<f64>::zeros(wall_nodes.len(), wall_nodes.len());
    for at in on_walls {
        let rows = at.nodes.map(|node| wall_nodes.partition_point(|&other| other < node));
        (0..81)
            .map(|n| (n / 9, n % 9))
            .for_each(|(a, b)| integral[(rows[a], rows[b])] += at.area_m2 * product(at, a, b));
    }
    let weights: Vec<f64> =
        basis.eigenvalues.iter().map(|value| 1.0 / (1.0 + value / (TAU * walls_hz).powi(2))).collect();
    let weighted =
        Mat::from_fn(wall_nodes.len(), weights.len(), |node, mode| basis.shapes[(node, mode)] * weights[mode]);
    let (values, vectors) = falling_eigen((weighted.transpose() * (integral * &weighted)).as_ref())?;
    Ok(Mat::from_fn(weights.len(), WALL_PORTS, |mode, port| {
        values[port].max(0.0).sqrt() * vectors[(mode, port)] / weights[mode]
    }))
}
