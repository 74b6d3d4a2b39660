//! The controls and displays that pages are made of.

mod buttons;
mod choice;
mod dial;
mod figure;
mod file_picker;
mod handling;
mod keyboard;
mod knob;
mod meter;
mod rack;
mod safety;
mod saver;
mod slider;
mod spectrogram;
mod speech;
mod strike;
mod switch;
pub mod typed;
mod value_field;

pub use buttons::{Icon, action, chip, icon_button, primary, tab, toggle, underlined};
pub use choice::choice;
pub use dial::{Dial, dial};
pub use figure::figure;
pub use file_picker::{FilePicker, file_name};
pub use handling::{arrow_keys, dragged_by, focus_ring, follow_number, named, param_menu, reveal, wheel_notches};
pub use keyboard::keyboard;
pub use meter::{meter, meter_share, progress_bar};
pub use rack::{KNOB_HEIGHT, knob_rows, knobs, knobs_width, param_row};
pub use safety::{arm_button, stop_button};
pub use saver::{Saver, confirm_replacing};
pub use spectrogram::Spectrogram;
pub use speech::{announce, spoken, spoken_steps};
pub use strike::strike_button;
pub use switch::switch;
pub use value_field::type_into;
