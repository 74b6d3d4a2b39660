//! Reads recordings and frequency responses from files.
