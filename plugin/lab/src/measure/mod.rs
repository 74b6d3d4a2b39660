//! Turns what the sensor heard of a sweep or a probe into a model or a verdict.
