//! The docs are complete, and say what is so.

mod api_map;
mod hazards;
mod pages;
