//! The checker against forgeries, and against trying every small configuration.

mod forgeries;
mod twins;
