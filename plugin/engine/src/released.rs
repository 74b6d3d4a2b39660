//! The public paths of what is defined in private layers. Each module here is re-exported whole by the one it is named
//! after, and nothing in the engine imports through it.

pub mod controllers {
    pub use crate::feedback::LinearLaw;
    pub use crate::scene::Sensors;

    /// An observer that sees through the round trip.
    pub mod predictor {
        pub use crate::feedback::{Predictor, Surprise};
    }
}

pub mod modal {
    pub use crate::feedback::{
        PerMode, Placement, ROWS, Reach, Restraint, Shift, StableRegion, WIDEST_CENTS, WIDEST_OCTAVES, distance,
    };
}

pub mod reed {
    pub use crate::scene::{Fingering, MAX_FINGERINGS};
}

pub mod drum {
    pub use crate::physics::drum::{
        ATMOSPHERE_PA, Body, FULL_SCALE_M_PER_S, FULL_SCALE_PA, GAMMA, Groups, MembraneMode, PerMembraneMode, Pole,
        Spectrum, State,
    };
}

pub mod tube {
    pub use crate::physics::tube::{
        AIR_MODES, AirColumn, AirMode, Cone, Coupled, CoupledPole, uncoupled_resonance, wall_conductance,
    };
}

pub mod xylophone {
    pub use crate::physics::xylophone::{
        BarError, Head, MAX_BAR_MODES, Oscillator, PlayableBar, PlayableMode, PlayableResonator, Resonance, Resonances,
        SHAPE_POINTS, Stroke,
    };
}

pub mod link {
    pub use crate::messages::{Approval, Command, Measurement, Report, Subject, Telemetry, Verdict};
    pub use crate::scene::{Library, Limits};
}

pub mod live {
    pub use crate::messages::{Alarm, Phase};

    /// The signals that measure the loop.
    pub mod stimulus {
        pub use crate::stimulus::*;
    }
}

pub mod simulation {
    pub use crate::scene::{Frame, Scene};
}
