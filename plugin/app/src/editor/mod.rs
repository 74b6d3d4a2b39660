//! The editor, in layers that each use only those before them.
//!
//! | Layer | Job |
//! |---|---|
//! | `theme`, `layout`, `words`, `job` | Colours, rectangles, quantities as text, and slow work |
//! | `desk` | What the editor knows. Nothing else keeps a copy of a parameter |
//! | `widgets` | Controls and displays |
//! | `plot` | Plots against frequency, with their handles |
//! | `drawings`, `panels` | What belongs to one instrument, and to one controller |
//! | `pages` | What is shown between the bars |
//! | `window` | [`Surface`] draws bars and page into any egui context, and [`Editor`] puts it into a host's window |

mod desk;
mod drawings;
mod job;
mod layout;
mod pages;
mod panels;
mod plot;
mod theme;
mod widgets;
mod window;
mod words;

pub use desk::{EditorContext, Host};
pub use layout::{DEFAULT_SIZE, SMALLEST_SIZE};
pub use window::{DroppedPath, Editor, Surface};

/// Called once, when the plugin is made and before any state is loaded.
pub fn create(context: EditorContext) -> Option<Editor> {
    Some(Editor::new(context))
}
