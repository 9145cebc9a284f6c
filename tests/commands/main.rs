//! The tests of the sklt command. They are one program, since linking HM takes long.

mod advice;
mod analysis;
mod bad_input;
mod circuits;
mod clusters;
mod codec;
mod common;
mod cut_short;
mod experiment;
mod folders;
mod guards;
mod hm_options;
mod inputs;
mod pictures;
mod players;
mod publishing;
mod reduced;
mod released;
mod slurm;
mod standard;
mod streams;
mod tables;
mod test_conditions;
mod variants;
mod yardsticks;
