//! Two-dimensional datapaths in integers, and their word widths.

pub mod datapath;
pub mod definition;
pub mod direction;
pub mod fitting;
pub mod table;
pub mod widths;
pub mod wired;
