//! The parameters, as one table. Hosts, the editor, presets, the command line and the manual all read it.

mod curve;
mod host;
mod param;
mod spec;
pub mod table;
mod text;
mod values;

mod bands;
mod changes;
mod collocated;
mod drum;
mod general;
mod modal;
mod perform;
mod simulation;
mod wind;
mod wiring;
mod xylophone;

pub use curve::{Curve, Range};
pub use host::HostParams;
pub use param::Param;
pub use spec::{Kind, Role, Scope, Spec};
use table::Table;
pub use text::{nearest_name, parse_quantity};
pub use values::{Snapshots, Values};
