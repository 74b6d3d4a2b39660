//! The versioned, readable file that holds a model.
