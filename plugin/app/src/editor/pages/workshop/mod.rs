//! The xylophone workshop: shape a bar, see its modes, solve it with its air, and play it.

mod form;
mod views;

use antinode_fem::{
    Design, Error, Geometry, Material, Request, Resonator, SolvedNote, Tuned, bar_modes, playable_bar, tune,
    tune_resonator,
};
use antinode_lab::session::Severity;
use egui::{Button, Rect, Ui};

use crate::editor::desk::{Desk, param};
use crate::editor::job::{Job, Progress};
use crate::editor::layout::{Cut, GAP, card, row, scrolling};
use crate::editor::{theme, widgets, words};
use crate::instance::Instance;
use form::Form;
use views::Sketch;

const SHOWN_MODES: usize = 8;
/// The share of a solve that tuning the resonator takes.
const RESONATOR_SHARE: f64 = 0.5;

enum Outcome {
    Tuned(Tuned),
    Solved,
}

#[derive(Default)]
pub struct Workshop {
    form: Form,
    /// The bar alone is quick to solve, so its modes follow every edit.
    sketching: Job<Result<Vec<Sketch>, Error>>,
    sketched: Option<(Geometry, Material)>,
    sketches: Vec<Sketch>,
    selected: usize,
    work: Job<Result<Outcome, Error>>,
    /// The design that the form last took from the project.
    solved: Option<Design>,
    problem: Option<String>,
}

impl Workshop {
    pub fn show(&mut self, ui: &mut Ui, mut rect: Rect, desk: &mut Desk) {
        self.collect(desk);
        let form = rect.cut_left(300.0);
        rect.cut_left(GAP);
        let keyboard = rect.cut_bottom(44.0);
        rect.cut_bottom(GAP);
        let actions = rect.cut_bottom(52.0);
        rect.cut_bottom(GAP);
        let modes = rect.cut_bottom((0.4 * rect.height()).max(164.0));
        rect.cut_bottom(GAP);

        scrolling(ui, "design", card(ui, form), |ui| {
            ui.add_enabled_ui(!self.work.is_running(), |ui| {
                if self.form.show(ui) {
                    let wish = self.form.wish();
                    self.problem = None;
                    self.work.start(move |progress| {
                        tune(&wish, &mut |step, done| progress.report(step, done)).map(Outcome::Tuned)
                    });
                }
            });
        });
        let design = self.form.design();
        let refusal = design.check().err().map(words::sentence);
        if refusal.is_none() {
            self.sketch(&design);
        }
        let is_current = self.sketched == Some((design.geometry, design.material)) && !self.sketching.is_running();
        let profile = rect.cut_left(0.46 * rect.width());
        rect.cut_left(GAP);
        views::profile(ui, profile, &design, self.sketches.first().filter(|_| is_current));
        views::shape(ui, rect, self.sketches.get(self.selected), desk.now_s);
        views::modes(ui, modes, &self.sketches, &mut self.selected, is_current);
        row(ui, "solve", card(ui, actions).expand2(egui::vec2(0.0, 8.0)), |ui| self.actions(ui, design, refusal, desk));
        widgets::keyboard(ui, keyboard, desk);
    }

    fn collect(&mut self, desk: &mut Desk) {
        fn flat<T>(ended: Result<Result<T, Error>, String>) -> Result<T, Option<String>> {
            ended.map_err(Some)?.map_err(|error| (!matches!(error, Error::Cancelled)).then(|| words::sentence(error)))
        }
        match self.sketching.take().map(flat) {
            Some(Ok(sketches)) => (self.sketches, self.problem) = (sketches, None),
            Some(Err(problem)) => (self.sketches, self.problem) = (Vec::new(), problem),
            None => {}
        }
        match self.work.take().map(flat) {
            Some(Ok(Outcome::Tuned(tuned))) => {
                self.form.set_geometry(tuned.geometry);
                let errors: Vec<String> = tuned.errors_cents.iter().map(|&cents| words::signed(cents, 1)).collect();
                let (severity, verdict) = match tuned.is_reached() {
                    true => (Severity::Info, "The bar is in tune"),
                    false => (Severity::Warning, "No bar of this stock meets that wish, so this is the nearest"),
                };
                desk.session.post(severity, format!("{verdict}: its partials are off by {} cents.", errors.join(", ")));
            }
            Some(Ok(Outcome::Solved)) if !desk.is_live() => desk.choose(param("instrument"), "Xylophone"),
            Some(Err(problem)) => self.problem = problem,
            _ => {}
        }
        let kept = desk.instance.view().workshop.map(|solved| solved.design);
        if std::mem::replace(&mut self.solved, kept) != kept
            && let Some(design) = kept.filter(|design| design.check().is_ok())
        {
            self.form.set_design(design);
        }
    }

    fn sketch(&mut self, design: &Design) {
        let (geometry, material) = (design.geometry, design.material);
        if self.sketched != Some((geometry, material)) && !self.sketching.is_running() {
            self.sketched = Some((geometry, material));
            self.sketching.start(move |progress| {
                let request = Request { count: SHOWN_MODES, ..Request::default() };
                let solved = bar_modes(&geometry, &material, &request, &mut |_, _| progress.is_wanted())?;
                Ok(solved.modes.iter().map(|mode| Sketch::new(mode, &geometry)).collect())
            });
        }
    }

    fn actions(&mut self, ui: &mut Ui, design: Design, refusal: Option<String>, desk: &mut Desk) {
        if self.work.is_running() {
            if ui.button("Cancel").on_hover_text("Stops solving, and keeps the bar as it was.").clicked() {
                self.work.cancel();
            }
            let (step, done) = self.work.progress();
            return widgets::progress_bar(ui, &format!("{step}: {:.0} %", 100.0 * done), done);
        }
        let solve = ui.add_enabled_ui(refusal.is_none(), |ui| widgets::primary(ui, "Solve and play")).inner;
        if solve.on_hover_text("Solves the bar with the air round it, and hands it to the Xylophone.").clicked() {
            let (instance, tunes) = (desk.instance.clone(), self.form.tunes_resonator);
            self.work.start(move |progress| solve_into(&instance, design, tunes, progress));
            self.problem = None;
        }
        let is_playing = self.solved.is_some();
        let factory = ui.add_enabled(is_playing, Button::new("Factory bars"));
        if factory.on_hover_text("Gives the Xylophone its own bars back.").clicked() {
            hand_over(&desk.instance, None);
        }
        let (text, colour) = match refusal.or(self.problem.clone()) {
            Some(problem) => (problem, theme::WARNING),
            None if !is_playing => ("The Xylophone plays its factory bars.".to_owned(), theme::MUTED),
            None if self.solved == Some(design) => ("The Xylophone plays this bar.".to_owned(), theme::GOOD),
            None => ("The Xylophone plays a bar that was solved earlier.".to_owned(), theme::MUTED),
        };
        ui.add(egui::Label::new(egui::RichText::new(text).size(12.0).color(colour)).wrap());
    }
}

/// Gives the xylophone a bar, and keeps it with the project.
fn hand_over(instance: &Instance, solved: Option<SolvedNote>) {
    instance.view().workshop = solved;
    instance.session.edit_library(|library| library.workshop_bar = solved.map(|solved| solved.bar));
}

fn solve_into(instance: &Instance, mut design: Design, tunes: bool, progress: &Progress) -> Result<Outcome, Error> {
    let mut from = 0.0;
    if let Some(resonator) = design.resonator.as_mut().filter(|_| tunes) {
        *resonator = tuned_resonator(&design.geometry, &design.material, resonator, progress)?;
        from = RESONATOR_SHARE;
    }
    let bar = playable_bar(&design, &mut |step, done| progress.report(step, from + (1.0 - from) * done))?;
    hand_over(instance, Some(SolvedNote { design, bar }));
    instance.session.post(
        Severity::Info,
        format!("Solved: the bar sounds at {}. Play it from the keyboard.", words::hertz(bar.pitch_hz())),
    );
    Ok(Outcome::Solved)
}

fn tuned_resonator(
    geometry: &Geometry,
    material: &Material,
    resonator: &Resonator,
    progress: &Progress,
) -> Result<Resonator, Error> {
    let request = Request { count: 3, centre_line_only: true, ..Request::default() };
    let modes = bar_modes(geometry, material, &request, &mut |step, _| progress.report(step, 0.0))?;
    Ok(tune_resonator(&modes, resonator, &mut |step, done| progress.report(step, RESONATOR_SHARE * done))?.resonator)
}
