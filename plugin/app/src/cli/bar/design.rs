//! The flags that describe a bar and its resonator.

use std::path::Path;
use std::sync::Once;

use antinode_fem::{BarModes, Cavity, Cut, Design, Geometry, Material, Request, Resonance, Resonator};
use anyhow::{Result, ensure};

use super::report::with_progress;

/// Reads `N` numbers with commas between them.
pub fn numbers<const N: usize>(text: &str) -> Result<[f64; N], String> {
    let read = |word: &str| word.trim().parse().ok().filter(|number: &f64| number.is_finite());
    let numbers: Option<Vec<f64>> = text.split(',').map(read).collect();
    numbers
        .and_then(|numbers| numbers.try_into().ok())
        .ok_or_else(|| format!("expected {N} numbers with commas between them"))
}

pub fn metres<const N: usize>(millimetres: [f64; N]) -> [f64; N] {
    millimetres.map(|length| length / 1e3)
}

/// The material as `--material` takes it.
pub fn flag_of(material: &Material) -> String {
    let moduli = |moduli: [f64; 3]| moduli.map(|modulus| format!("{}e9", (modulus / 1e5).round() / 1e4)).join(",");
    let [nu12, nu13, nu23] = material.poisson;
    format!(
        "{},{nu12},{nu13},{nu23},{},{}",
        moduli(material.young_pa),
        moduli(material.shear_pa),
        material.density_kg_m3
    )
}

/// What `--size` and `--cut` take.
pub fn shape_flags(bar: &Geometry) -> (String, Option<String>) {
    let [width, thickness] = [bar.width_m, bar.thickness_m].map(|length_m| (length_m * 1e9).round() / 1e6);
    let cut = bar.cut.map(|cut| format!("{:.3},{:.4},{}", cut.length_m * 1e3, cut.thickness_m * 1e3, cut.exponent));
    (format!("{:.3},{width},{thickness}", bar.length_m * 1e3), cut)
}

/// From what `--size` and `--cut` take.
pub fn geometry(size: [f64; 3], cut: Option<[f64; 3]>) -> Geometry {
    let [length_m, width_m, thickness_m] = metres(size);
    let cut = cut.map(|[length, left, exponent]| Cut { length_m: length / 1e3, thickness_m: left / 1e3, exponent });
    Geometry { length_m, width_m, thickness_m, cut }
}

/// As many modes as a resonator needs.
pub fn first_modes(geometry: &Geometry, material: &Material) -> Result<BarModes> {
    let request = Request { count: 3, centre_line_only: true, ..Request::default() };
    with_progress(|progress| antinode_fem::bar_modes(geometry, material, &request, progress))
}

/// Refuses an output whose folder is missing before the work, not after it.
pub fn check_output(path: &Path) -> Result<()> {
    let is_there = path.parent().is_none_or(|folder| folder.as_os_str().is_empty() || folder.is_dir());
    ensure!(
        is_there && !path.is_dir(),
        "cannot write {}: it is a folder, or its folder does not exist",
        path.display()
    );
    Ok(())
}

#[derive(clap::Args)]
pub struct MaterialArgs {
    /// A name from `antinode bar materials`; E,rho or E,nu,rho for a metal; NAME,E,rho for a wood, as in
    /// rosewood,12e9,650; or E1,E2,E3,nu12,nu13,nu23,G12,G13,G23,rho. All in Pa and kg/m3
    #[arg(long, default_value = "rosewood", allow_hyphen_values = true)]
    material: String,
    /// The material's loss factor, the same at all frequencies
    #[arg(long, value_name = "FACTOR")]
    loss: Option<f64>,
}

impl MaterialArgs {
    pub fn material(&self) -> Result<Material> {
        let material: Material = self.material.parse()?;
        static NOTED: Once = Once::new();
        if self.material.split(',').count() == 2 {
            NOTED.call_once(|| eprintln!(
                "note: the material is taken to be isotropic, with a Poisson's ratio of {} and a metal's loss; a wood \
                 yields far more to shear, so give that as rosewood,{}",
                material.poisson[0], self.material
            ));
        }
        Ok(self.loss.map_or(material, |loss_factor| Material { loss_factor, retardation_s: 0.0, ..material }))
    }
}

#[derive(clap::Args)]
pub struct BarArgs {
    /// Length, width and thickness in mm
    #[arg(long, value_name = "L,W,H", value_parser = numbers::<3>, allow_hyphen_values = true)]
    size: [f64; 3],
    /// The arch underneath: its length and the thickness it leaves in mm, and its exponent (2 is a parabola)
    #[arg(long, value_name = "LENGTH,THICKNESS,EXPONENT", value_parser = numbers::<3>, allow_hyphen_values = true)]
    cut: Option<[f64; 3]>,
    #[command(flatten)]
    material: MaterialArgs,
}

impl BarArgs {
    /// With no resonator.
    pub fn design(&self) -> Result<Design> {
        let geometry = geometry(self.size, self.cut);
        let design = Design { geometry, material: self.material.material()?, resonator: None };
        design.check()?;
        Ok(design)
    }
}

#[derive(clap::Args)]
#[command(group = clap::ArgGroup::new("cavity").args(["tube", "chest"]))]
pub struct CavityArgs {
    /// A round resonator of this radius in mm
    #[arg(long, value_name = "RADIUS")]
    tube: Option<f64>,
    /// A box resonator: its inside and its opening, each along and across the bar, and its lid's thickness, in mm
    #[arg(long = "box", value_name = "L,W,OPENING_L,OPENING_W,NECK", value_parser = numbers::<5>)]
    chest: Option<[f64; 5]>,
    /// The resonator's inner depth in mm [default: tuned to the bar, or midway between the bars]
    #[arg(long, value_name = "MM", requires = "cavity")]
    pub depth: Option<f64>,
    /// From the resonator's mouth to the underside of the bar's ends, in mm
    #[arg(long, value_name = "MM", default_value_t = 16.0)]
    gap: f64,
    /// Set the resonator's mouth in a rigid plane
    #[arg(long, requires = "cavity")]
    baffle: bool,
}

impl CavityArgs {
    pub fn resonator(&self) -> Option<Resonator> {
        let chest = self.chest.map(metres).map(|[length, width, along, across, neck_m]| Cavity::Box {
            size_m: [length, width],
            opening_m: [along, across],
            neck_m,
        });
        let cavity = self.tube.map(|radius| Cavity::Tube { radius_m: radius / 1e3 }).or(chest)?;
        // Tuning does not use the depth that it is given.
        let depth_m = self.depth.map_or(0.1, |depth| depth / 1e3);
        Some(Resonator { cavity, depth_m, gap_m: self.gap / 1e3, is_baffled: self.baffle })
    }
}

#[derive(clap::Args)]
pub struct NoteArgs {
    #[command(flatten)]
    pub bar: BarArgs,
    #[command(flatten)]
    cavity: CavityArgs,
}

impl NoteArgs {
    /// The resonator under the bar, tuned unless it has a depth. Warns if no depth tunes it.
    pub fn resonance(&self) -> Result<Option<Resonance>> {
        let (design, Some(resonator)) = (self.bar.design()?, self.cavity.resonator()) else { return Ok(None) };
        resonator.check()?;
        let bar = first_modes(&design.geometry, &design.material)?;
        let solve = if self.cavity.depth.is_some() { antinode_fem::resonance } else { antinode_fem::tune_resonator };
        let found = with_progress(|progress| solve(&bar, &resonator, progress))?;
        if self.cavity.depth.is_none() && !found.is_tuned() {
            eprintln!(
                "warning: no depth tunes this resonator; the nearest is {:+.0} cents off",
                found.detuning_cents()
            );
        }
        Ok(Some(found))
    }

    pub fn design(&self) -> Result<Design> {
        let resonator = if self.cavity.depth.is_some() {
            self.cavity.resonator()
        } else {
            self.resonance()?.map(|found| found.resonator)
        };
        Ok(Design { resonator, ..self.bar.design()? })
    }
}
