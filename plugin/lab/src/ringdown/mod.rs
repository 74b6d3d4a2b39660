//! Finds the modes in a recording of a strike.
