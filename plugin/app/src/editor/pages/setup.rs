//! The guided set-up of `Live`: wire, check the sound, measure, review, arm.

use antinode_engine::live::Phase;
use antinode_engine::model::Origin;
use antinode_lab::fit::Quality;
use antinode_lab::session::{Message, Severity};
use egui::{Align2, Button, Color32, Frame, Rect, Sense, Ui, vec2};

use super::sound_check::{SoundCheck, show_placement};
use super::summary::summary;
use crate::devices::Backend;
use crate::editor::desk::{Desk, Page, param};
use crate::editor::layout::{Cut, GAP, scrolling};
use crate::editor::plot::{Zoom, fit_plot, spectrum_plot};
use crate::editor::widgets::{Saver, action};
use crate::editor::{drawings, theme, widgets};

const STEPS: [&str; 5] = ["Wire the loop", "Sound check", "Measure", "Review the fit", "Arm"];

#[derive(Default)]
pub struct Setup {
    zoom: Zoom,
    sound_check: SoundCheck,
    /// The step that was last started, and the serial of the newest message before it.
    attempt: Option<(usize, u64)>,
    /// The height that each step's card is given beyond its content, so that they fill the page.
    slack: f32,
}

impl Setup {
    pub fn show(&mut self, ui: &mut Ui, mut rect: Rect, desk: &mut Desk, saver: &mut Saver) {
        let steps = rect.cut_left((0.42 * rect.width()).clamp(430.0, 520.0));
        rect.cut_left(GAP);
        drawings::wiring(ui, rect.cut_top((0.32 * rect.height()).min(220.0)), desk);
        rect.cut_top(GAP);
        if let Some(placement) = self.sound_check.placement(desk) {
            show_placement(ui, &mut rect, &placement);
            rect.cut_bottom(GAP);
        }
        match desk.stored.as_ref().filter(|_| !desk.is_measuring()) {
            Some(model) => fit_plot(ui, rect, model, &mut self.zoom),
            None => spectrum_plot(ui, rect, desk, &mut self.zoom),
        }

        let has_model = desk.is_live() && desk.stored.as_ref().is_some_and(|model| model.origin.has_actuator_phase());
        let is_good = desk.stored.as_ref().is_some_and(|model| !Quality::of(model).is_rough());
        let is_checked = self.sound_check.is_done() || has_model || desk.is_measuring();
        let done =
            [desk.is_live(), is_checked, has_model && !desk.is_measuring(), has_model && is_good, desk.is_armed()];
        let next = done.iter().position(|is_done| !is_done);
        let height = scrolling(ui, "steps", steps, |ui| {
            for (index, is_done) in done.into_iter().enumerate() {
                self.step(ui, desk, saver, index, is_done, next == Some(index));
            }
        });
        self.slack = (self.slack + ((steps.height() - height - 1.0) / STEPS.len() as f32)).max(0.0).floor();
    }

    fn step(&mut self, ui: &mut Ui, desk: &mut Desk, saver: &mut Saver, index: usize, is_done: bool, is_next: bool) {
        let outline = (1.0, if is_next { theme::ACCENT } else { theme::CARD });
        let margin = egui::Margin { left: 42, right: 10, top: 5, bottom: 5 };
        let frame = Frame::new().fill(theme::CARD).corner_radius(theme::RADIUS).inner_margin(margin).stroke(outline);
        frame.show(ui, |ui| {
            ui.take_available_width();
            ui.spacing_mut().item_spacing.y = if ui.ctx().content_rect().height() < 680.0 { 2.0 } else { 5.0 };
            ui.add_space(self.slack / 2.0);
            let title = ui.label(egui::RichText::new(STEPS[index]).size(14.5).color(theme::TEXT)).rect;
            widgets::spoken(
                ui,
                title,
                STEPS[index],
                format!("Step {}{}", index + 1, if is_done { ", done" } else { "" }),
            );
            badge(ui, title.left_center() - vec2(21.0, 0.0), index + 1, is_done);
            match index {
                0 => wire(ui, desk),
                1 => self.check(ui, desk, is_next),
                2 => self.measure(ui, desk, saver, is_next),
                3 => review(ui, desk),
                _ => self.arm(ui, desk, is_next),
            }
            if let Some(failure) = self.failure(desk, index) {
                ui.colored_label(theme::WARNING, failure.text);
            }
            ui.add_space(self.slack / 2.0);
        });
    }

    fn failure(&self, desk: &Desk, step: usize) -> Option<Message> {
        let (_, before) = self.attempt.filter(|attempt| attempt.0 == step)?;
        desk.session.messages().pop().filter(|last| last.serial > before && last.severity != Severity::Info)
    }

    fn begin(&mut self, desk: &Desk, step: usize) {
        self.attempt = Some((step, desk.session.messages().last().map_or(0, |last| last.serial)));
    }

    fn check(&mut self, ui: &mut Ui, desk: &mut Desk, is_next: bool) {
        if self.sound_check.show(ui, desk, is_next) {
            self.begin(desk, 2);
            desk.measure();
        }
        let (rect, _) = ui.allocate_exact_size(vec2(ui.available_width(), 8.0), Sense::hover());
        let peak = if desk.is_live() { desk.telemetry.sensor_peak } else { 0.0 };
        widgets::meter(ui, rect, "Sensor level", peak, theme::SENSOR);
    }

    fn measure(&mut self, ui: &mut Ui, desk: &mut Desk, saver: &mut Saver, is_next: bool) {
        ui.label(match desk.is_live() {
            true => "Keep quiet and let it ring freely. It takes 7 to 12 s.",
            false => "You can rehearse this step on the simulated instrument.",
        });
        ui.horizontal(|ui| {
            if desk.is_measuring() {
                if ui.button("Cancel").on_hover_text("Stops at once, and keeps the model as it was.").clicked() {
                    desk.stop();
                }
                let (done, is_fitting) = (desk.telemetry.progress, desk.telemetry.phase == Phase::Fitting);
                let text = if is_fitting {
                    "Finding the resonances".to_owned()
                } else {
                    format!("Sweeping: {:.0} %", 100.0 * done)
                };
                widgets::progress_bar(ui, &text, if is_fitting { 1.0 } else { done });
            } else if action(ui, "Start measuring", is_next, desk.obstacle()) {
                self.begin(desk, 2);
                desk.measure();
            }
            if let Some(raw) = desk.session.raw_measurement().filter(|_| !desk.is_measuring()) {
                let tip =
                    "The last measurement as it was heard, even if it failed. Import or antinode fit fits it again.";
                if ui.add_enabled(!saver.is_busy(), Button::new("Save the recording…")).on_hover_text(tip).clicked() {
                    saver.ask("Save the measurement's recording", "measurement.wav", move |file| raw.write(file));
                }
            }
        });
    }

    fn arm(&mut self, ui: &mut Ui, desk: &mut Desk, is_next: bool) {
        ui.label(match desk.telemetry.phase {
            Phase::Armed => "The instrument is under control. Turn Ring, and play.",
            Phase::Checking => "A quiet probe is checking the round trip and the polarity.",
            Phase::Recovering => "The loop was lost. A quiet probe looks for it until you play again.",
            _ => "Arming hands the actuator to the controller. Stop silences it.",
        });
        let obstacle = if desk.is_live() { desk.obstacle() } else { Some("Choose Live in the first step.") };
        if desk.is_armed() {
            if action(ui, "Go and play", true, None) {
                desk.page = Page::Perform;
            }
        } else if action(ui, "Arm the loop", is_next, obstacle) {
            self.begin(desk, 4);
            desk.arm();
        }
    }
}

fn badge(ui: &Ui, centre: egui::Pos2, number: usize, is_done: bool) {
    ui.painter().circle_filled(centre, 11.0, if is_done { theme::GOOD } else { theme::RAISED });
    if is_done {
        let tick = [vec2(-5.0, 0.0), vec2(-1.5, 4.0), vec2(5.0, -4.0)];
        ui.painter().line(tick.map(|point| centre + point).into(), (2.0, Color32::BLACK));
    } else {
        theme::text(ui.painter(), centre, Align2::CENTER_CENTER, number, theme::BODY, theme::TEXT);
    }
}

fn wire(ui: &mut Ui, desk: &mut Desk) {
    ui.label("Sensor to input 1, output 1 to the amplifier. Turn the interface's direct monitoring off, and choose a small buffer.");
    if desk.devices.as_ref().is_some_and(|devices| devices.current().backend != Backend::Jack) {
        ui.colored_label(
            theme::WARNING,
            "Only JACK is quick enough for Live. Choose it under Options, or use the plugin in a host.",
        );
    }
    if !desk.is_live() && action(ui, "It is wired: go Live", true, None) {
        desk.choose(param("instrument"), "Live");
    }
}

fn review(ui: &mut Ui, desk: &mut Desk) {
    let Some(model) = desk.stored.clone() else {
        ui.label("The model's curve should lie on the measured one at every peak.");
        return;
    };
    ui.label(summary(&model));
    if !model.origin.has_actuator_phase() {
        ui.colored_label(theme::WARNING, "This model can be played but not armed. Measure the instrument.");
    } else if model.origin == Origin::Measured && Quality::of(&model).is_rough() {
        ui.colored_label(theme::WARNING, "The fit is rough. Fix anything that rattles, and measure again in quiet.");
    }
    if ui.button("Choose modes").on_hover_text("See each resonance, and choose which get controls.").clicked() {
        desk.page = Page::Model;
    }
}
