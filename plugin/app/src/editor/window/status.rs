//! The bottom bar, which is always in view: Stop, Arm, the meters, the loop's figures, and what to do next.

use antinode_engine::live::Phase;
use antinode_engine::settings::ControllerKind;
use antinode_lab::session::{Message, Severity};
use egui::text::LayoutJob;
use egui::{Align2, Color32, Popup, Rect, RichText, Role, ScrollArea, Sense, Ui, WidgetInfo, vec2};

use super::advice::{hint, prompt, restraint};
use super::easing::Easing;
use super::limit::Limit;
use crate::editor::desk::{Desk, Page};
use crate::editor::layout::{Cut, GAP};
use crate::editor::{theme, widgets, words};

/// A message counts as new for this long.
const FRESH_S: f64 = 8.0;
/// Smaller margins are a warning where a real loop is set by hand. `Modal` keeps within its reach by itself.
const THIN_GAIN_DB: f64 = 1.0;
const THIN_PHASE_DEG: f64 = 5.0;

#[derive(Default)]
pub struct Status {
    /// The newest message's serial, and when it was first seen.
    newest: (u64, f64),
    dismissed: u64,
    easing: Easing,
    limit: Limit,
}

pub fn colour_of(severity: Severity) -> Color32 {
    if severity == Severity::Info { theme::TEXT } else { theme::WARNING }
}

impl Status {
    pub fn show(&mut self, ui: &mut Ui, rect: Rect, desk: &mut Desk) {
        let mut rect = rect.shrink2(vec2(GAP, 6.0));
        let mut buttons = rect.cut_left(146.0).shrink2(vec2(0.0, 4.0));
        widgets::stop_button(ui, buttons.cut_left(64.0), desk, theme::LARGE);
        buttons.cut_left(6.0);
        widgets::arm_button(ui, buttons.cut_left(64.0), desk, theme::LARGE);
        let is_driving = desk.telemetry.phase == Phase::Armed && desk.is_running() && !desk.settings.bypass;
        let is_controlled = |slot: usize| is_driving && desk.targets.get(slot).is_some_and(|mode| mode.is_controlled);
        self.easing.watch(&desk.telemetry.estimate.modes, is_controlled, desk.now_s);
        self.limit.watch(&desk.notes(), desk.now_s);
        let eased = self.easing.text();
        let (state, colour, tip) = state(desk, eased.is_some());
        widgets::figure(ui, rect.cut_left(84.0), "State", state, colour).on_hover_text(tip);
        meters(ui, rect.cut_left(176.0), desk);
        rect.cut_left(14.0);
        let modelled_s = desk.prediction.model.as_ref().map(|model| model.round_trip_s());
        let round_trip_s = if desk.is_live() { desk.session.round_trip_s() } else { modelled_s };
        let round_trip = round_trip_s.map_or("unknown".to_owned(), |time_s| format!("{:.2} ms", 1000.0 * time_s));
        widgets::figure(ui, rect.cut_left(72.0), "Round trip", &round_trip, theme::TEXT)
            .on_hover_text("From the actuator, through the instrument and the interface, back to the controller.");
        let (margin, colour) = margin(desk);
        widgets::figure(ui, rect.cut_left(92.0), "Margin", &margin, colour)
            .on_hover_text("How far the loop's gain and phase may change before it howls.");
        rect.cut_right(8.0);
        self.message(ui, rect, desk, eased);
    }

    fn message(&mut self, ui: &mut Ui, mut rect: Rect, desk: &Desk, eased: Option<String>) {
        let messages = desk.session.messages();
        if let Some(last) = messages.last().filter(|last| last.serial != self.newest.0) {
            self.newest = (last.serial, desk.now_s);
        }
        let last = messages.last().filter(|last| last.serial > self.dismissed);
        let fresh = last.filter(|_| desk.now_s - self.newest.1 < FRESH_S);
        let told = |message: &Message| (message.text.clone(), colour_of(message.severity));
        let (text, colour) = prompt(desk)
            .or_else(|| fresh.filter(|last| last.severity != Severity::Info).map(told))
            .or(eased.or_else(|| self.limit.text()).map(|text| (text, theme::WARNING)))
            .or_else(|| fresh.filter(|_| desk.page != Page::Play).map(told))
            .or_else(|| restraint(desk).map(|text| (text, theme::WARNING)))
            .or_else(|| last.filter(|last| last.severity != Severity::Info).or(fresh).map(told))
            .unwrap_or_else(|| (hint(desk).to_owned(), theme::MUTED));

        let response = ui.interact(rect, ui.make_persistent_id("message"), Sense::click());
        response.widget_info(|| WidgetInfo::labeled(Role::Button, true, format!("Message: {text}")));
        ui.painter().rect_filled(rect, theme::RADIUS, theme::CARD);
        widgets::announce(&response);
        widgets::focus_ring(ui, &response);
        if colour == theme::WARNING {
            warning_sign(ui, rect.cut_left(22.0).right_center() - vec2(7.0, 0.0));
        }
        let mut job = LayoutJob::simple(text, theme::font(12.0), colour, rect.width() - 16.0);
        job.wrap.max_rows = 3;
        let galley = ui.painter().layout_job(job);
        ui.painter().galley(rect.left_center() + vec2(8.0, -galley.size().y / 2.0), galley, colour);
        if response.clicked() {
            self.dismissed = self.newest.0;
        }
        Popup::menu(&response).show(|ui| log(ui, &messages));
        response.on_hover_text("Click for all recent messages.");
    }
}

fn warning_sign(ui: &Ui, centre: egui::Pos2) {
    let corners = [vec2(0.0, -9.0), vec2(9.0, 8.0), vec2(-9.0, 8.0)].map(|corner| centre + corner);
    ui.painter().add(egui::Shape::convex_polygon(corners.into(), theme::WARNING, egui::Stroke::NONE));
    theme::text(ui.painter(), centre + vec2(0.0, 1.0), Align2::CENTER_CENTER, "!", theme::BODY, Color32::BLACK);
}

fn log(ui: &mut Ui, messages: &[Message]) {
    ui.set_width(420.0);
    ScrollArea::vertical().max_height(300.0).show(ui, |ui| {
        if messages.is_empty() {
            ui.label("No messages yet.");
        }
        for message in messages.iter().rev() {
            ui.add(egui::Label::new(RichText::new(&message.text).color(colour_of(message.severity))).wrap());
            ui.add_space(4.0);
        }
    });
}

fn state(desk: &Desk, is_eased: bool) -> (&'static str, Color32, &'static str) {
    match desk.telemetry.phase {
        _ if !desk.is_running() => ("No audio", theme::WARNING, "The host is not processing this plugin."),
        _ if desk.settings.bypass => ("Bypassed", theme::WARNING, "The outputs are silent."),
        Phase::Measuring => ("Measuring", theme::HEARD, "The actuator is playing sweeps, for 7 to 12 s."),
        Phase::Fitting => ("Fitting", theme::HEARD, "The resonances are being worked out."),
        Phase::Checking => ("Checking", theme::HEARD, "A quiet probe checks the round trip and the polarity."),
        Phase::Armed if is_eased => ("Eased", theme::WARNING, "A mode has less control for now. It returns by itself."),
        Phase::Armed => ("Armed", theme::GOOD, "The controller is driving the actuator."),
        Phase::Recovering => {
            ("Searching", theme::WARNING, "The loop was lost. A quiet probe looks for it until you play again.")
        }
        Phase::Disarmed if desk.is_live() => ("Disarmed", theme::TEXT, "The actuator is silent."),
        Phase::Disarmed => ("Simulated", theme::TEXT, "The outputs carry a simulated instrument's sound."),
    }
}

fn meters(ui: &Ui, rect: Rect, desk: &Desk) {
    let (upper, lower) = rect.shrink2(vec2(0.0, 4.0)).split_top_bottom_at_fraction(0.5);
    let meters = [
        (upper, "Sensor", desk.telemetry.sensor_peak, theme::SENSOR),
        (lower, "Actuator", desk.telemetry.actuator_peak, theme::ACTUATOR),
    ];
    for (mut rect, name, peak, colour) in meters {
        let peak = if desk.is_running() { peak } else { 0.0 };
        let (label, figure) = (rect.cut_left(52.0), rect.cut_right(42.0));
        theme::text(ui.painter(), label.left_center(), Align2::LEFT_CENTER, name, theme::SMALL, theme::FAINT);
        widgets::meter(ui, rect.shrink2(vec2(0.0, 6.0)), name, peak, colour);
        let level = words::level(peak);
        theme::text(ui.painter(), figure.right_center(), Align2::RIGHT_CENTER, level, theme::SMALL, theme::MUTED);
    }
}

fn margin(desk: &Desk) -> (String, Color32) {
    let Some(margins) = desk.prediction.margins.filter(|_| !desk.is_following()) else {
        return (if desk.prediction.model.is_some() { "not linear" } else { "unknown" }.to_owned(), theme::TEXT);
    };
    let gain_db = margins.gain_up_db.abs().min(margins.gain_down_db.abs());
    let parts = [
        gain_db.is_finite().then(|| format!("{gain_db:.1} dB")),
        margins.phase_deg.is_finite().then(|| format!("{:.0}°", margins.phase_deg)),
    ];
    let text = parts.into_iter().flatten().collect::<Vec<_>>().join(" · ");
    let is_by_hand = desk.is_live() && desk.settings.controller != ControllerKind::Modal;
    match margins.is_stable {
        false => ("unstable".to_owned(), theme::WARNING),
        true if text.is_empty() => ("unlimited".to_owned(), theme::TEXT),
        true if is_by_hand && (gain_db < THIN_GAIN_DB || margins.phase_deg < THIN_PHASE_DEG) => {
            (format!("{text} !"), theme::WARNING)
        }
        true => (text, theme::TEXT),
    }
}
