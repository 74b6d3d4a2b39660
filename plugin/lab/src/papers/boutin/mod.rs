//! Boutin, Besnainou and Polack (2015): the four-step design on one mode, and the whole bar on the engine.

mod experiments;
mod model;
mod running;
mod summit;

use super::{Account, Finding, Row};

pub(super) const ACCOUNT: Account = Account {
    id: "boutin2015",
    credit: "Boutin, Besnainou and Polack (2015), Modifying the resonances of a xylophone bar using active control",
    findings,
    not_compared: &[
        "The modes' frequencies, the first one's width, the limit of 12.12 and Table III's delays: the bar is built from them.",
        "Table II, and the results with a hammer or a microphone: they depend on where the real bar was struck and heard.",
        "The second filter of Table IV, whose aim is not given, and what section 3.3 reads off figure 7 at no stated Q.",
        "The bounds of -0.7 dB and 0.06 % in section 3.3, which one mode alone cannot but meet.",
    ],
};

fn findings() -> Vec<Finding> {
    let mut bar = experiments::Bar::new();
    let limit = Row::derived(
        "gain at which the running bar starts to oscillate",
        "",
        12.12,
        running::limit_on_the_engine(),
        0.02,
    );
    [
        model::shifted_peaks(),
        model::examples(),
        vec![bar.strongest_cut()],
        bar.table_three(),
        bar.table_four(),
        bar.table_five(),
        Finding::derived("equations 4 to 7, on the first mode", model::designs()),
        Finding::derived("equations 2 to 5, with whole samples of delay", running::peaks_on_the_engine()),
        Finding::derived("equation 6, as one over the first mode's height", [limit]),
    ]
    .concat()
}
